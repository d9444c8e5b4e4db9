"""Short ways to patrol invented sites. They are ruins, which have no estimate, so only what is seen sets their risk."""

import datetime as dt
from io import BytesIO

from PIL import ExifTags, Image

from inventory.edits.transaction import writing
from inventory.inspections.dangers import move_danger
from inventory.inspections.ledger import Ledger, View
from inventory.inspections.recording import record_inspection
from inventory.inspections.records import Inspection, Move, Photo, Report, Seen, Sighting
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.records import DUJIANGYAN, YINGXIAN, put_sites, site_rows

day = dt.date.fromisoformat


def fill(store):
    put_sites(
        store,
        {"code": "S", "name": "甲遗址", "category": "ruin", "township": "金城镇", **YINGXIAN},
        {"code": "T", "name": "关帝庙", "category": "ruin", "township": "南河种镇", "level": "registered", **YINGXIAN},
        {"code": "FAR", "name": "关帝庙", "category": "ruin", **DUJIANGYAN},
    )


def photo(colour="red", taken=None):
    exif = Image.Exif()
    if taken:
        exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = taken
    Image.new("RGB", (8, 8), colour).save(data := BytesIO(), "JPEG", exif=exif)
    return Photo(f"{colour}.jpg", data.getvalue())


def patrol(store, date, *dangers, site="S", id=None, checklist=None, by_warden=False, within=None, **stated):
    """Each danger is the values of a `Sighting`, with any `photos`. Returns the change set."""
    seen = [
        Seen(Sighting(**{n: v for n, v in each.items() if n != "photos"}), each.get("photos", ())) for each in dangers
    ]
    report = Report(Inspection(site=site, date=date, **stated), checklist or {}, seen, id=id)
    with writing(store, Action.EDIT, "tester", within=within) as change:
        record_inspection(change, report, by_warden=by_warden)
    return change.id


def move(store, step, date, code="S-H1", photos=(), by_warden=False, within=None, **stated):
    with writing(store, Action.EDIT, "tester", within=within) as change:
        move_danger(change, code, Move(step=step, date=date, **stated), photos, by_warden=by_warden)
    return change.id


def ledger(store, view=View.ALL, **filters):
    with store.read() as db:
        found = Ledger(db, Selection(**filters))
        return {row["id"]: row for row in found.rows(found.mask(view))}


def risk(store, code="S", **filters):
    row = site_rows(store, **filters)[code]
    return row["risk"], row["basis"]
