"""The risk map, live and as one file, and the base that every other map is drawn on."""
