"""Keeps the catalogue of sites, buildings and members. `Catalogue` is its public interface: see docs/api.md."""

from typing import TYPE_CHECKING, Any

from grading.errors import GujiError, InputError

if TYPE_CHECKING:
    from inventory.catalogue import Catalogue

__all__ = ["Catalogue", "GujiError", "InputError"]


def __getattr__(name: str) -> Any:
    """`Catalogue` brings GeoPandas with it, which the command line must not wait for."""
    if name != "Catalogue":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from inventory.catalogue import Catalogue

    return Catalogue
