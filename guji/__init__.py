"""The command line. Its commands and options are public, and none of its Python names is."""

__all__: list[str] = []
