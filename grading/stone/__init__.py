"""Stone members, by DB11/T 1190.2-2018."""

from grading.stone.grades import grade
from grading.stone.members import Stone

__all__ = ["Stone", "grade"]
