"""Bringing files into the catalogue."""

from inventory.importing.account import Account, Options, Part
from inventory.importing.job import Importer, Job, Progress

__all__ = ["Account", "Importer", "Job", "Options", "Part", "Progress"]
