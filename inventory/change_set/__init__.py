"""Writes tracked rows as change sets, which keep the old values, and reads their history."""

from inventory.change_set.tracked_writes import (
    BATCH,
    ChangeSet,
    ConflictError,
    Saved,
    Values,
    as_frame,
    batches,
)

__all__ = ["BATCH", "ChangeSet", "ConflictError", "Saved", "Values", "as_frame", "batches"]
