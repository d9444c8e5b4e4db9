"""Writes the catalogue's lists as spreadsheets and GIS files."""

from inventory.exports.contents import What
from inventory.exports.formats import export, suffixes
from inventory.exports.listing import Listing
from inventory.exports.workbook import write_workbook
from inventory.files.whole_file import replacing

__all__ = ["Listing", "What", "export", "replacing", "suffixes", "write_workbook"]
