"""An invented list in the form of the public, geocoded national list."""

import json
from typing import NamedTuple

import prcoords


class Place(NamedTuple):
    code: str
    region: str | None
    names: tuple[str | None, ...]
    lon: float | None
    lat: float | None


GEOCODED = [
    Place("1-1", "140622", ("山西省", "朔州市", "应县"), 113.21, 39.53),
    Place("1-2", "140728", ("山西省", "晋中市", "平遥县"), 112.2, 37.17),
    Place("2-1", "510181", ("四川省", "成都市", "都江堰市"), 103.62, 31.0),
    Place("2-2", "510681", ("四川省", "德阳市", "广汉市"), 104.27, 30.99),
    Place("2-3", "511102", ("四川省", "乐山市", "市中区"), 103.74, 29.6),
    Place("3-1", None, (None, None, None), None, None),
]
"""With their true positions."""
GEOCODED_OPTIONS = ("--crs", "gcj02", "--level", "national", "--column", "release_id=code")


def geocoded_list(folder):
    rows = [
        {"name": f"示例{each.code}（虚构）", "era": "明", "category": "古建筑及历史纪念建筑物", "batch": 1}
        | {"release_id": each.code, "description": None, "_geocode_method": "invented"}
        | dict(zip(("province", "city", "district"), each.names, strict=True))
        | dict(zip(("latitude", "longitude"), shifted, strict=True))
        for each in GEOCODED
        for shifted in [prcoords.wgs_gcj((each.lat, each.lon)) if each.lon else (None, None)]
    ]
    (path := folder / "geocoded.json").write_text(json.dumps(rows, ensure_ascii=False), "utf-8")
    return path
