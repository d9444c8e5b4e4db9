"""Lists what changes over time, and what is waiting to be done."""
