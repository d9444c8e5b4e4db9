"""An invented hall of five bays with six defects, as a surveyor would give it."""

from grading.validation import validate
from inventory.edits.layouts import lay_out
from inventory.edits.single_records import save_building
from inventory.edits.transaction import writing
from inventory.model.layouts import LAYOUTS
from inventory.model.records import Building
from inventory.model.terms import Action
from tests.grading.seismic.conftest import sound_survey
from tests.records import DONGCHENG, put_sites

HALL = {
    "bays": 5,
    "depth": 3,
    "bracket_sets": 1,
    "bay_mm": [4200],
    "depth_mm": [3600],
    "column_length_mm": 4500,
    "column_diameter_mm": 400,
    "beam_width_mm": 300,
    "beam_depth_mm": 400,
    "tie_width_mm": 200,
    "tie_depth_mm": 320,
    "purlin_diameter_mm": 280,
}
DEFECTS = {
    "Z-A3": ("surface_decay_ratio", 0.25, "c"),  # over 1/5
    "Z-D6": ("bow_mm", 40, "d"),  # twice 4500 / 250
    "L-BC4": ("deflection_mm", 20, "c"),  # over 3600² / (2100 × 400) = 15.4
    "F-A1-2": ("end_split", True, "c"),
    "P2-3-4": ("heart_decay_ratio", 0.05, "c"),  # any amount fails
    "DG-A2": ("crush_mm", 4, "c"),  # over 3
}
CHECKLISTS = {name: sound_survey("timber")[name] for name in ("ground", "structure")}


def put_building(store, code="B", site="S"):
    with writing(store, Action.EDIT, "tester") as change:
        facts = {"code": code, "site": site, "name": "大殿（虚构）", "structure": "timber", "built_year": 1900}
        save_building(change, validate(Building, facts), {}, None)


def put_layout(store, building="B", shape="hall", **numbers):
    with writing(store, Action.EDIT, "tester") as change:
        lay_out(change, building, validate(LAYOUTS[shape], numbers), "zh")
    return change.id


def with_hall(store):
    """The building B, laid out and not yet surveyed."""
    put_sites(store, {"code": "S", "name": "示例寺（虚构）", "level": "county", "site_class": "II", **DONGCHENG})
    put_building(store)
    put_layout(store, **HALL)
