"""The importers of zoning, faults and earthquake catalogues."""

from inventory.hazard.importers.earthquakes import EARTHQUAKES
from inventory.hazard.importers.faults import FAULTS
from inventory.hazard.importers.zoning import ZONING

__all__ = ["EARTHQUAKES", "FAULTS", "ZONING"]
