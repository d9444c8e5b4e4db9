"""Follows a disaster of any kind from the event to the table that the office reports."""
