"""Finds the folders that travel with the code."""

from pathlib import Path


def bundled(name: str) -> Path:
    """A wheel carries the folder inside `inventory`, and a checkout beside it."""
    inside = Path(__file__).parents[1] / name
    return inside if inside.is_dir() else Path(__file__).parents[2] / name
