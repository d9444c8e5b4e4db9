"""Invented files of one earthquake, and of hazard layers."""

import json

import shapely
from shapely.geometry import mapping


def layer(*features):
    """GeoJSON of shapes, each with its properties."""
    rows = [{"type": "Feature", "geometry": mapping(shape), "properties": values} for shape, values in features]
    return json.dumps({"type": "FeatureCollection", "features": rows}, ensure_ascii=False)


def square(half, lon=103.6, lat=31.0):
    return shapely.box(lon - half, lat - half, lon + half, lat + half)


def grid(when="2020-03-04T05:06:07UTC"):
    """5 by 3 points from 103 to 104 E and 30.5 to 31.5 N. The intensity is 5 in the west and rises by 1 a column."""
    points = [f"{103 + x / 4} {31.5 - y / 2} 1.5 {5 + x}" for y in range(3) for x in range(5)]
    fields = [f'<grid_field index="{n}" name="{name}"/>' for n, name in enumerate(("LON", "LAT", "PGA", "MMI"), 1)]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">',
        f'<event magnitude="7" event_timestamp="{when}" event_description="Invented"/>',
        '<grid_specification nlon="5" nlat="3"/>',
        '<event_specific_uncertainty name="mi" value="0.7"/>',
        *fields,
        "<grid_data>",
        *points,
        "</grid_data></shakemap_grid>",
    ]
    return "\n".join(lines)


ISOSEISMALS = layer((square(0.1), {"烈度": "Ⅸ"}), (square(0.3), {"烈度": "八度"}), (square(0.6), {"烈度": "6"}))
CONTOURS = layer(*((square(half).boundary, {"value": n, "units": "mmi"}) for half, n in ((0.6, 6), (0.4, 7), (0.2, 8))))
RUPTURE = "# one plane, dipping north\n>\n103 31 0\n104 31 0\n104 31.2 15\n103 31.2 15\n103 31 0\n>\n"
