"""What people look at: pages, maps, reports and the HTTP API. Its routes are public, and no Python name in it is."""

__all__: list[str] = []
