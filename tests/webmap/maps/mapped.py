"""The sites that the maps' tests look at, and a way to wait for a map."""

import shapely

from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.model.terms import Action
from tests.records import DONGCHENG, DUJIANGYAN, YINGXIAN, column, put_sites, put_surveys, survey

AWKWARD = ("${7*7}", "</script><b>", "{{7*7}}")
CROWD = 1200
"""More than a map names one by one. They stand in rows of 40 near Dujiangyan."""
SITES = CROWD + 7
"""Beside the crowd: three awkward names at one position in Beijing, three sites in Yingxian, one with no position."""


def fill(store):
    put_sites(
        store,
        *({"code": f"N{n}/'", "name": name, **DONGCHENG} for n, name in enumerate(AWKWARD)),
        {"code": "RED", "name": "示例危殿", "address": "木塔路 1 号", **YINGXIAN}
        | {"outline": shapely.LineString([(113.189, 39.56), (113.191, 39.56)])}
        | {"protection_zone": shapely.box(113.188, 39.558, 113.192, 39.562)},
        {"code": "PART", "name": "示例半殿", **YINGXIAN, "lon": 113.3, "level": "county"},
        {"code": "GREY", "name": "示例荒寺", **YINGXIAN, "lat": 39.45},
        {"code": "LOST", "name": "示例无坐标", "region": "140000"},
    )
    crowd = [
        {"code": f"C{n}", "name": f"示例{n}", "level": "registered", **DUJIANGYAN}
        | {"lon": 103.55 + n % 40 / 400, "lat": 30.95 + n // 40 / 400}
        for n in range(CROWD)
    ]
    with writing(store, Action.IMPORT, "tester") as change:
        save_sites(change, crowd)
    put_surveys(
        store,
        survey(column(grade="d"), site="RED", building="RED-1", date="2012-05-12"),
        survey(column(bow_mm=None), site="PART", building="PART-1"),
        survey(column(grade="c"), site="C0", building="C0-1"),
    )


def settled(page):
    """Wait until the map has stopped moving, and has drawn all that it asked for."""
    page.wait_for_selector(".map[aria-busy=false]:not(:has(.leaflet-zoom-anim, .leaflet-pan-anim, .failure))")
