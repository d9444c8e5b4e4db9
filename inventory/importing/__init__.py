"""Bringing files into the catalogue."""

from inventory.importing.account import Account, Options, Part, RefusedError
from inventory.importing.dispatch import import_files
from inventory.importing.job import Importer, Job, Progress

__all__ = ["Account", "Importer", "Job", "Options", "Part", "Progress", "RefusedError", "import_files"]
