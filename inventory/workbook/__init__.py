"""Surveys as files: the workbook, JSON, and flat tables of readings and repairs. All follow from the declarations."""
