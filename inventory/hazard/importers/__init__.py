"""The importers of zoning, faults, earthquake catalogues and ShakeMaps."""

from inventory.hazard.importers.earthquakes import EARTHQUAKES
from inventory.hazard.importers.faults import FAULTS
from inventory.hazard.importers.shaking import ISOSEISMALS, SHAKEMAPS
from inventory.hazard.importers.zoning import ZONING

__all__ = ["EARTHQUAKES", "FAULTS", "ISOSEISMALS", "SHAKEMAPS", "ZONING"]
