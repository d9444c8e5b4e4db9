"""What changes over time, and what is waiting to be done."""
