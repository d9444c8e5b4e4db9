"""The pages on earthquakes: trying one out, saving it, and following the response."""

from webmap.quakes.pages import blueprint

__all__ = ["blueprint"]
