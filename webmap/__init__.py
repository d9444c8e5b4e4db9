"""What people look at: pages, maps, reports and the HTTP API. Only the routes under /api are public."""

__all__: list[str] = []
