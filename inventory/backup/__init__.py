"""One file that holds all of a catalogue, and that loads into either store."""

from inventory.backup.archive import Manifest
from inventory.backup.dumping import back_up
from inventory.backup.restoring import restore

__all__ = ["Manifest", "back_up", "restore"]
