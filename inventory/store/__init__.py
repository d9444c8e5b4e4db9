"""The two stores. All that differs between PostGIS and a GeoPackage file is in this package."""

from inventory.store.base import Bounds, Store, StoreError, one_of, store_of

__all__ = ["Bounds", "Store", "StoreError", "one_of", "store_of"]
