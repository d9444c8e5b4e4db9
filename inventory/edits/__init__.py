"""Does what a user can do to a record: add, change, survey, attach, delete, undo and reassess."""
