"""A sound member of each kind, with exactly the readings that make it complete."""

from grading import stone, timber
from grading.findings import Outcome
from grading.setting import Setting
from grading.survey import MEMBER_MODELS
from grading.terms import MemberKind
from grading.validation import validate

_MATERIAL = {
    "surface_decay_ratio": 0,
    "heart_decay_ratio": 0,
    "insect_damage": False,
    "natural_defect_over_limit": False,
}
_SPAN = {**_MATERIAL, "end_decay": False, "deflection_mm": 0}
_ROOF = {"decayed": False, "insect_damage": False}
SOUND = {
    "column": {
        **_MATERIAL,
        "fractured": False,
        "length_mm": 4500,
        "bow_mm": 0,
        "bearing_ratio": 1,
        "offset_ratio": 0,
        "past_repair": "none",
    },
    "beam": {
        **_SPAN,
        "span_mm": 6000,
        "depth_mm": 400,
        "bow_mm": 0,
        "fractured": False,
        "end_split": False,
        "notched": False,
        "past_repair": "none",
    },
    "dougong": {
        "distorted": False,
        "deflection_ratio": 0,
        "fractured": False,
        "twist_mm": 0,
        "crush_mm": 0,
        "split_or_shifted": False,
        "decayed": False,
        "key_set_damaged": False,
    },
    "rafter": {**_ROOF, "damp": False, "span_mm": 1500, "deflection_mm": 0, "anchored": True},
    "purlin": {
        **_SPAN,
        "span_mm": 3600,
        "sag_leaks": False,
        "support": "timber",
        "bearing_length_mm": 100,
        "dislodged": False,
        "anchored": True,
    },
    "short_post": {**_ROOF, "dislodged": False, "split": False},
    "corner_beam": {**_ROOF, "anchored": True, "end_split": False, "fractured": False, "drooping": False},
    "joist": {**_SPAN, "span_mm": 3600, "vibrates": False, "bow_mm": 0, "bearing_length_mm": 100},
    "floorboard": {"stiffness_lost": False},
    "stone": {
        "detailing": "sound",
        "joints": "sound",
        "crack": "none",
        "past_repair": "none",
        "weathering": "none",
        "section_loss": False,
        "internal_defect": False,
        "structural_damage": False,
        "use_changed": False,
        "leaning": False,
    },
}


def member(kind, **changes):
    """A sound member of that kind, with some readings changed. `None` leaves one out."""
    name = MemberKind(kind if kind == "stone" else f"timber_{kind}")
    return validate(MEMBER_MODELS[name], {"code": "M1", "kind": name, **SOUND[kind], **changes})


def graded(kind, *, importance=1.0, age=None, objections=None, **changes):
    """Its result. Unless a list is given for them, objections are a failure."""
    setting = Setting(importance=importance, least_age_years=age, greatest_age_years=age, in_beijing=True)
    raised = [] if objections is None else objections
    result = (stone if kind == "stone" else timber).grade(member(kind, **changes), setting, raised)
    assert objections is not None or not raised
    return result


def finding(result, name):
    """The one examined finding on that field, or whose English subject starts so."""
    (found,) = (
        each
        for each in result.findings
        if each.outcome is not Outcome.MISSING and (each.check.field == name or each.check.subject.en.startswith(name))
    )
    return found


def missing(result):
    """The fields that a result asks for."""
    return {each.check.field for each in result.findings if each.outcome is Outcome.MISSING}
