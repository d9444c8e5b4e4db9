"""Where the folders that travel with the code are."""

from pathlib import Path


def bundled(name: str) -> Path:
    """A wheel carries the folder inside this package, and a checkout beside it."""
    inside = Path(__file__).parent / name
    return inside if inside.is_dir() else Path(__file__).parents[1] / name
