"""Imports registers: lists of sites, buildings and boundaries."""

from inventory.imports.job import Importer, Job, Progress
from inventory.imports.outcome import Options, Outcome, Part, RefusedError

__all__ = ["Importer", "Job", "Options", "Outcome", "Part", "Progress", "RefusedError"]
