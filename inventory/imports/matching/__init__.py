"""Tells whether two records are of one site, for an import and for the search for duplicates."""
