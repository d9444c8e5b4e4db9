"""The pages for reading the catalogue, and for signing in."""
