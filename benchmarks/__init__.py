"""Guji at the size of a national census, beside its peers. `make bench` runs it."""
