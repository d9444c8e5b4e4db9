"""Imports zoning, faults, earthquake catalogues and ShakeMaps."""

from inventory.earthquakes.importers.earthquakes import EARTHQUAKES
from inventory.earthquakes.importers.faults import FAULTS
from inventory.earthquakes.importers.shaking import ISOSEISMALS, SHAKEMAPS
from inventory.earthquakes.importers.zoning import ZONING

__all__ = ["EARTHQUAKES", "FAULTS", "ISOSEISMALS", "SHAKEMAPS", "ZONING"]
