"""Carries a region's records from one catalogue to another, in a file."""
