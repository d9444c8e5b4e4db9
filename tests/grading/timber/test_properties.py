"""What holds for every member, timber or stone, whatever its readings."""

from contextlib import suppress
from math import isfinite

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.errors import InputError
from grading.fields import Kind, declared
from grading.findings import Outcome
from tests.grading.timber.sound import SOUND, graded, member, missing

NO_YES = [False, True]
RATIOS = [0, 0.004, 0.01, 0.1, 0.14, 0.18, 0.25, 0.3, 0.45]
SIZES = [0, 2, 5, 16, 25, 45, 70, 130]
STATES = ["sound", "minor", "defective"]
WORSENING = {
    **dict.fromkeys(("surface_decay_ratio", "heart_decay_ratio", "offset_ratio", "deflection_ratio"), RATIOS),
    **dict.fromkeys(("bow_mm", "deflection_mm", "twist_mm", "crush_mm", "knots_mm", "grain_slope_mm"), SIZES),
    **dict.fromkeys(("decay_depth_mm", "hollow_diameter_mm", "check_depth_mm", "eccentricity_mm"), SIZES),
    **dict.fromkeys(("dead_load_kn_per_m", "live_load_kn_per_m", "moment_knm", "shear_kn"), SIZES),
    **dict.fromkeys(("anchored", "remaining_section_holds"), (True, False)),
    "notch_ratio": RATIOS,
    "axial_kn": [10, 200, 400, 900, 9000],
    "bearing_ratio": [1, 0.8, 0.5, 0.2],
    "bearing_length_mm": [200, 100, 50, 20],
    "resistance": [120, 97, 92, 87, 50],
    "past_repair": ["sound", "failed"],
    "detailing": STATES,
    "joints": STATES,
    "crack": ["none", "non_stress", "stress"],
    "weathering": ["none", "slight", "heavy"],
    "wave_speed_km_per_s": [6, 4, 2],
}
"""Each field's values from best to worst. Any other yes or no is worse for a yes."""
NEITHER = {"secondary", "uncut"}
LOG = {"diameter_mm": 300, "depth_mm": None, "bearing_width_mm": 200}
FACTS = {**LOG, "species": "油松", "stone": "hanbaiyu", "effect": 100}


def fields(kind):
    return declared(type(member(kind)))


def scales(kind):
    flags = {name: NO_YES for name, each in fields(kind).items() if each.kind is Kind.FLAG and name not in NEITHER}
    return flags | {name: scale for name, scale in WORSENING.items() if name in fields(kind)}


@pytest.mark.parametrize("kind", SOUND)
@given(data=st.data())
def test_a_worse_reading_never_gives_a_better_grade(kind, data):
    known = scales(kind)
    names = data.draw(st.lists(st.sampled_from(list(known)), min_size=1, max_size=6, unique=True))
    readings = {name: value for name, value in FACTS.items() if name in fields(kind)}
    readings |= {name: data.draw(st.sampled_from(known[name])) for name in names}
    age = data.draw(st.sampled_from([100, 400]))
    for name in names:
        grades = [graded(kind, age=age, **readings | {name: value}).grade for value in known[name]]
        assert grades == sorted(grades), name


@pytest.mark.parametrize("kind", SOUND)
def test_leaving_out_a_needed_reading_is_never_complete(kind):
    sound = graded(kind)
    assert (sound.grade, sound.complete) == ("a", True)
    for name in SOUND[kind]:
        result = graded(kind, **{name: None})
        assert not result.complete
        assert name in missing(result)
    blank = graded(kind, **dict.fromkeys(SOUND[kind]))
    assert (blank.grade, blank.complete) == (None, False)


def anything(field):
    if field.kind is Kind.NUMBER:
        ends = [field.minimum or 0, field.maximum]
        return st.sampled_from([*ends, *(n for n in (0.3, 1, 40, 300, 4000) if ends[0] < n < ends[1])])
    return st.sampled_from(field.choices or NO_YES)


@pytest.mark.parametrize("kind", ["column", "beam", "purlin", "joist", "stone"])
@given(data=st.data())
def test_any_accepted_readings_give_findings_that_can_be_shown(kind, data):
    simple = [each for each in fields(kind).values() if each.kind in (Kind.NUMBER, Kind.FLAG, Kind.CHOICE)]
    chosen = data.draw(st.lists(st.sampled_from([each for each in simple if not each.required]), max_size=15))
    readings = {name: value for name, value in (FACTS | {"axial_kn": 9, "shear_kn": 9}).items() if name in fields(kind)}
    readings |= {each.name: data.draw(st.none() | anything(each)) for each in chosen}
    with suppress(InputError):
        result = graded(kind, objections=[], **readings)
        assert result.complete == (not missing(result))
        for each in result.findings:
            assert each.outcome is not Outcome.MISSING or each.check.field in fields(kind)
            assert not each.terms or each.check.formula.count("{}") == len(each.terms)
            assert all(isfinite(number) for number in (each.value, each.limit, *each.terms) if type(number) is float)
            assert each.subject.zh != each.subject.en
