"""Makes a building's members, and their places on a plan, from a few numbers."""

from inventory.model.layouts.grid import Axis, Layout, Level, Point, Slot
from inventory.model.layouts.hall import Hall
from inventory.model.layouts.masonry import Bridge, Pagoda, Wall

LAYOUTS: dict[str, type[Layout]] = {"hall": Hall, "pagoda": Pagoda, "wall": Wall, "bridge": Bridge}

__all__ = ["LAYOUTS", "Axis", "Layout", "Level", "Point", "Slot"]
