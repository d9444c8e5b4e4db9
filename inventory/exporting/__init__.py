"""Taking lists out of the catalogue, as spreadsheets and GIS files."""

from inventory.exporting.contents import What
from inventory.exporting.files import replacing
from inventory.exporting.formats import export, suffixes
from inventory.exporting.listing import Listing
from inventory.exporting.workbook import write_workbook

__all__ = ["Listing", "What", "export", "replacing", "suffixes", "write_workbook"]
