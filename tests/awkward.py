"""A small invented catalogue that holds everything which a file format or a copy could spoil."""

import datetime as dt
import hashlib

import shapely
from sqlalchemy import select

from grading.survey import Survey
from grading.validation import validate
from inventory.edits.site_batches import save_buildings, save_sites
from inventory.edits.surveys import record_surveys
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.terms import Action
from tests.grading.timber.sound import SOUND

LONG = "，".join(f"第{n}段城墙东至围墙外二十米" for n in range(30))
"""Longer than a Shapefile's field."""
WIDE = shapely.Point(113.18, 39.56).buffer(0.01, quad_segs=300)
"""Its WKT is longer than a cell."""
PHOTO = bytes(range(256)) * 40
DONGCHENG, YINGXIAN = "110101", "140622"
_KEPT = {"公布批次": "03", "公布批准机关": '甲,"乙"\n丙', "tier": "甲", "类别": "寺", "Note": "x", "note": "y"}
SITES = [
    {"code": "007", "name": "=1+1", "level": "national", "lon": 116.41, "lat": 39.93, "region": DONGCHENG}
    | {"world_heritage": False, "category": "building", "period": "1420", "site_class": "II", "extra": _KEPT},
    {"code": "1-71", "name": "示例塔𠮷 <b>&", "level": "provincial", "lon": 113.181234567, "lat": 39.56}
    | {"region": YINGXIAN, "world_heritage": True, "address": LONG}
    | {"outline": shapely.box(113.18, 39.559, 113.182, 39.561)}
    | {"protection_zone": WIDE, "control_zone": shapely.MultiPolygon([shapely.box(113.1, 39.5, 113.3, 39.6)])}
    | {"extra": {"保护范围": "东至围墙", "fid": "9", "=sum": "-5 米"}},
    {"code": "A3", "name": "<r>示例墙</r>", "level": "county", "lon": 113.2, "lat": 39.55, "region": YINGXIAN}
    | {"parent": "1-71", "outline": shapely.LineString([(113.19, 39.55), (113.21, 39.55)]), "period": "'@明_x000D_"},
    {"code": "A4", "name": "示例无坐标", "region": "140000"},
    {"code": "A5", "name": "Example Abbey", "level": "other", "lon": -1.5, "lat": 52.25},
]  # fmt: skip


def survey(site, building, date, **readings):
    column = SOUND["column"] | {"code": "Z1", "kind": "timber_column", "role": "main"} | readings
    facts = {"site": {"code": site}, "building": {"code": building, "name": "大殿", "structure": "timber"}}
    return validate(Survey, facts | {"date": date, "members": [column]})


def fill(store):
    """007-1 has a column that broke in 2024, 1-71-1 a sound one, and 1-71-2 was never surveyed."""
    with writing(store, Action.IMPORT, "test") as change:
        save_sites(change, [*SITES, {"code": "GONE", "name": "示例已删"}])
        save_buildings(change, [{"code": "1-71-2", "site": "1-71", "name": "配殿", "lon": 113.1815, "lat": 39.5601}])
    with writing(store, Action.IMPORT, "test") as change:
        surveys = [survey("007", "007-1", "2020-01-01"), survey("007", "007-1", "2024-05-12", fractured=True)]
        record_surveys(change, [*surveys, survey("1-71", "1-71-1", "2023-03-01")])
        digest = hashlib.sha256(PHOTO).hexdigest()
        change.db.execute(schema.contents.insert().values(sha256=digest, data=PHOTO))
        change.insert(
            schema.attachments, [{"site": "007", "name": "柱.jpg", "media_type": "image/jpeg", "sha256": digest}]
        )
        repair = {"building": "1-71-1", "date": dt.date(2001, 1, 1), "description": "", "members": [], "parts": []}
        change.insert(schema.repairs, [repair])
        change.db.execute(schema.accounts.insert().values(name="keeper", role="viewer", password_hash="-"))
    with writing(store, Action.DELETE, "test") as change:
        change.delete(schema.sites, schema.sites.c.code == "GONE")


def everything(store):
    """Every value in a catalogue, by table."""
    with store.read() as db:
        return {
            table.name: db.execute(select(table).order_by(table.c.id)).all() for table in schema.metadata.sorted_tables
        }
