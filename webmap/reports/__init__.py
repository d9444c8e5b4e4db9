"""The appraisal report on one building, for Word or for a browser."""

from webmap.reports.compiling import compiled
from webmap.reports.html import as_html
from webmap.reports.word import as_word

FORMATS = {"docx": as_word, "html": as_html}

__all__ = ["FORMATS", "compiled"]
