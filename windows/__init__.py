"""Builds the zip for Windows, and tries it under Wine."""
