"""Short ways to put invented records into a catalogue."""

from grading.survey import Survey
from grading.validation import validate
from inventory import queries
from inventory.derived.events import Revising
from inventory.edits.repairs import record_repair
from inventory.edits.site_batches import save_sites
from inventory.edits.surveys import record_surveys
from inventory.edits.transaction import writing
from inventory.model.records import Repair
from inventory.model.terms import Action
from inventory.queries import Selection

YINGXIAN = {"lon": 113.19, "lat": 39.56, "region": "140622"}
DUJIANGYAN = {"lon": 103.62, "lat": 31.0, "region": "510181"}
DONGCHENG = {"lon": 116.41, "lat": 39.93, "region": "110101"}

_SOUND_COLUMN = {
    "kind": "timber_column",
    "role": "main",
    "length_mm": 4500,
    "diameter_mm": 400,
    "surface_decay_ratio": 0,
    "heart_decay_ratio": 0,
    "insect_damage": False,
    "natural_defect_over_limit": False,
    "fractured": False,
    "bow_mm": 0,
    "bearing_ratio": 1,
    "offset_ratio": 0,
    "past_repair": "none",
}
_READINGS = {"a": {}, "b": {"resistance": 106, "effect": 100}, "c": {"bow_mm": 25}, "d": {"resistance": 5, "effect": 9}}


def column(code="Z1", grade="a", **changes):
    """A column that was examined in full and has this grade, at a nationally protected site."""
    return {"code": code, **_SOUND_COLUMN, **_READINGS[grade], **changes}


def survey(*members, site="S", building="B", date="2024-05-12", **more):
    facts = {"code": building, "structure": "timber", "built_year": 1900}
    values = {"site": {"code": site}, "building": facts, "date": date, "members": list(members) or None}
    return validate(Survey, values | more)


def put_sites(store, *sites):
    """Returns the change set. Each site is a dict, with a name and a level unless it has its own."""
    with writing(store, Action.EDIT, "tester") as change:
        for site in sites:
            save_sites(change, [{"name": site["code"], "level": "national", **site}])
    return change.id


def put_surveys(store, *surveys, how=Revising.ADD):
    with writing(store, Action.IMPORT, "tester") as change:
        record_surveys(change, surveys, how)
    return change.id


def put_repair(store, date, building="B", **covered):
    with writing(store, Action.EDIT, "tester") as change:
        record_repair(change, validate(Repair, {"building": building, "date": date, "description": "墩接", **covered}))
    return change.id


def site_rows(store, **filters):
    with store.read() as db:
        return {row["code"]: row for row in queries.sites(db, Selection(**filters), shapes=True)}


def building_rows(store, **filters):
    with store.read() as db:
        return {row["building"]: row for row in queries.buildings(db, Selection(**filters))}
