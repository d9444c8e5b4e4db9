"""Saves all of a catalogue as one file, which loads into either store."""

from inventory.backup.archive import Manifest
from inventory.backup.dumping import back_up
from inventory.backup.restoring import restore

__all__ = ["Manifest", "back_up", "restore"]
