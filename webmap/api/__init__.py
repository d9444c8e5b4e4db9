"""The read-only HTTP API: OGC API - Features for sites and buildings, and JSON for the counted and ranked lists."""

from webmap.api.routes import blueprint

__all__ = ["blueprint"]
