"""Reads and writes surveys as files: the workbook, JSON, and flat tables of readings and repairs."""
