"""Says who may do what, and in which region."""
