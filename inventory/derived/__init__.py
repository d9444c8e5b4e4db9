"""Computes what follows from the records: appraisals, current state and exposure."""
