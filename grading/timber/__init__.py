"""Timber members, by LY/T 3141-2019."""

from grading.timber.grades import grade
from grading.timber.members import (
    Beam,
    Column,
    CornerBeam,
    Dougong,
    Floorboard,
    Joist,
    Purlin,
    Rafter,
    ShortPost,
    TimberMember,
)

__all__ = [
    "Beam",
    "Column",
    "CornerBeam",
    "Dougong",
    "Floorboard",
    "Joist",
    "Purlin",
    "Rafter",
    "ShortPost",
    "TimberMember",
    "grade",
]
