"""Hides all that differs between the two stores, PostGIS and a GeoPackage file."""

from inventory.store.base import VERSION_TABLE, Bounds, Store, StoreError, one_of, store_of

__all__ = ["VERSION_TABLE", "Bounds", "Store", "StoreError", "one_of", "store_of"]
