"""The verdicts together: the examples, an engineer's own checks, and what holds of every survey."""

import json
from functools import cache

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.errors import InputError
from grading.fields import Kind, declared
from grading.seismic import STRUCTURE_MODELS, Ground, SeismicResult
from grading.standing import updated
from grading.survey import Survey
from grading.terms import Verdict
from grading.validation import validate

L2, FAIL = "needs_level_2", "fail"
KINDS = ("timber", "brick_timber", "city_wall", "pagoda", "bridge")
RANK = list(Verdict).index


def parts(result):
    return result.ground, result.structure, result.protected_parts


def test_the_example_hall(shared, screened):
    result = screened(json.loads((shared / "examples/timber-hall.json").read_text("utf-8")))
    assert [each.verdict for each in (*parts(result), result)] == ["incomplete", L2, "pass", L2]
    short = {each.of: each.limit for each in result.structure.findings if each.outcome == L2 and each.limit}
    assert short == pytest.approx({"": 6000 / 250, "Z2": 0.2, "L1": 34.29}, abs=0.01)


def test_the_example_wall(shared, screened):
    result = screened(json.loads((shared / "examples/city-wall.json").read_text("utf-8")))
    assert result.verdict == FAIL
    assert [each.check.clause for each in result.structure.findings if each.outcome == FAIL] == ["10.2.2.6 d)"]
    assert "加固" in result.treatment.zh


def test_the_building_takes_its_worst_part(screen):
    failing = [{"name": "P", "place": "roof", "fixing": "broken"}]
    changes = [{"parts": failing, "pier_crack_mm": 1}, {"pier_crack_mm": 1, "ground": {"terrain": None}}]
    changes += [{"ground": {"terrain": None}}, {}]
    assert [screen("bridge", **each).verdict for each in changes] == list(Verdict)


@pytest.mark.parametrize("blank", [None, {}])
def test_a_part_that_was_not_examined_is_one_finding(survey, screened, blank):
    bare = survey("timber") | {"ground": blank, "structure": blank, "protected_parts": None}
    fields = [[(each.check.field, each.outcome) for each in part.findings] for part in parts(screened(bare))]
    assert fields == [[(name, "missing")] for name in ("ground", "structure", "protected_parts")]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"column": {"bow_mm": 50}}, L2),
        ({"building": {"built_year": 1600}}, L2),
        ({"beam": {"heart_decay_ratio": 0.3}}, FAIL),
    ],
)
def test_members_and_age_count_without_a_checklist(survey, screened, changes, verdict):
    assert screened(survey("timber", **changes) | {"structure": None}).verdict == verdict


@pytest.mark.parametrize("kind", KINDS)
def test_scope_and_stronger_zones(screen, found, kind):
    assert not found(screen(kind).structure, "Scope")
    elsewhere = screen(kind, site={"region": "140622", "zone_pga_g": 0.2})
    assert found(elsewhere.structure, "Scope")
    assert elsewhere.verdict == "pass"
    assert not found(elsewhere.structure, "4.2")
    unzoned = screen(kind, site={"region": "140622"})
    assert ([each.outcome for each in found(unzoned.structure, "4.2")], unzoned.verdict) == (["missing"], "incomplete")
    assert screen(kind, site={"zone_pga_g": 0.3}).structure.verdict == L2


def check(direction="both", effect=100, **rest):
    return {"name": "Pier", "direction": direction, "effect": effect, "resistance": 90, "resistance_factor": 0.9} | rest


@pytest.mark.parametrize("kind", [*KINDS, "other"])
@pytest.mark.parametrize(
    ("checks", "whole", "verdict"),
    [
        ([check()], True, "pass"),
        ([check("transverse"), check("longitudinal", 99.9)], True, "pass"),
        ([check(effect=100.1)], None, FAIL),
        ([check(resistance_factor=None)], True, FAIL),
        ([check("transverse")], True, L2),
        ([check(resistance=None)], True, L2),
        ([check()], False, L2),
        ([], True, L2),
    ],
)
def test_an_engineers_own_checks(screen, kind, checks, whole, verdict):
    assert screen(kind, site={"zone_pga_g": 0.3}, checks=checks, checks_cover_whole=whole).structure.verdict == verdict


def test_the_engineers_word_lapses_when_a_later_survey_changes_a_reading(survey):
    earlier = validate(Survey, survey("bridge", pier_crack_mm=1, shortfalls_allowed_for=True))
    later = [{"pier_crack_mm": 1}, {"pier_crack_mm": 9}, {"pier_crack_mm": 9, "shortfalls_allowed_for": True}]
    standing = [updated(earlier, validate(Survey, survey("bridge", **each))) for each in later]
    assert [each.structure.shortfalls_allowed_for for each in standing] == [True, None, True]


def test_no_second_level_overturns_an_outright_failure(screen):
    part = screen("city_wall", lean_mm=80, checks=[check()], checks_cover_whole=True, shortfalls_allowed_for=True)
    assert (part.verdict, part.structure.level) == (FAIL, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_leaving_out_any_reading_of_a_sound_survey_is_named_and_does_not_pass(survey, screen, kind):
    sound = survey(kind)
    blanks = [{name: None} for name in sound["structure"]] + [{"ground": {name: None}} for name in sound["ground"]]
    blanks.append({"site": {"site_class": None}})
    if kind == "timber":
        # A size is not needed until there is a defect to hold against it.
        blanks.remove({"frame_height_mm": None})
        spared = {"code", "kind", "role", "species", "natural_defect_over_limit"}
        spared |= {"length_mm", "diameter_mm", "span_mm", "depth_mm", "width_mm"}
        for key, member in zip(("column", "beam"), sound["members"], strict=True):
            blanks += [{key: {name: None}} for name in member.keys() - spared]
        blanks.append({"building": {"built_year": None}})
    if kind == "brick_timber":
        blanks.remove({"height_mm": None})
        blanks.append({"building": {"storeys": None}})
    for blank in blanks:
        ((name, inner),) = blank.items()
        result = screen(kind, **blank)
        assert result.verdict == "incomplete", blank
        missing = {each.check.field for part in parts(result) for each in part.findings if each.outcome == "missing"}
        assert missing == set(inner or [name])


LESS_IS_WORSE = ("_mpa", "compaction_ratio", "bearing_ratio", "bearing_length_mm", "bearing_mm", "pier_width_m")
# Whether more or less is worse depends on the rest. Mortar is here because 10.3.2.3 a) asks the brick to match it.
NEITHER = ("height_mm", "base_width_m", "wall_thickness_mm", "mortar_mpa", "length_mm", "diameter_mm", "depth_mm")


def spoilt(name, value, amount):
    if isinstance(value, bool):
        return not value
    if name.endswith(LESS_IS_WORSE):
        return value * (1 - amount)
    if name.endswith("_ratio"):
        return value + (0.5 - value) * amount if value < 0.5 else value
    return value + (round(3 * amount) if name == "hollow_places" else (value or 90) * amount)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_a_worse_reading_never_gives_a_better_verdict(survey, screened, kind, data):
    values = survey(kind)
    places = [
        (record, name, value)
        for record in (values["structure"], values["ground"], *values["members"])
        for name, value in record.items()
        if not isinstance(value, str)
        and not name.startswith("has_")
        and not name.endswith((*NEITHER, "span_mm", "width_mm"))
    ]
    ranks = [RANK(screened(values).verdict)]
    for index in data.draw(st.lists(st.integers(0, len(places) - 1), min_size=1, max_size=4, unique=True)):
        record, name, value = places[index]
        for amount in sorted(data.draw(st.tuples(st.floats(0, 0.9), st.floats(0, 0.9)))):
            record[name] = spoilt(name, value, amount)
            ranks.append(RANK(screened(values).verdict))
    assert ranks == sorted(ranks, reverse=True)


@cache
def readings(model):
    """Any values that the fields allow one by one."""
    options = {}
    for name, field in declared(model).items():
        least = field.minimum or 0
        if field.kind is Kind.FLAG:
            options[name] = st.booleans()
        elif field.kind is Kind.CHOICE:
            options[name] = st.sampled_from(field.choices)
        elif field.kind is Kind.NUMBER:
            options[name] = st.floats(least, field.maximum or 1000)
    return st.lists(st.one_of([st.tuples(st.just(n), each) for n, each in options.items()]), max_size=6).map(dict)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_any_survey_is_refused_or_gives_findings_that_print_and_store(survey, screened, kind, data):
    values = survey(kind, ground=data.draw(readings(Ground)), **data.draw(readings(STRUCTURE_MODELS[kind])))
    try:
        result = screened(values)
    except InputError:
        return
    assert msgspec.json.decode(msgspec.json.encode(result), type=SeismicResult).verdict == result.verdict
    for each in (finding for part in parts(result) for finding in part.findings):
        assert "{" not in each.working + each.subject.zh + each.value_text.zh + each.limit_text


@pytest.mark.parametrize(
    ("kind", "changes", "name"),
    [
        ("timber", {"tenon_pullout_ratio": 7}, "tenon_pullout_ratio"),
        ("timber", {"lean_in_plane_mm": 7001}, "lean_in_plane_mm"),
        ("timber", {"frame_storeys": [{"storey": 1}, {"storey": 1}]}, "frame_storeys"),
        ("timber", {"pier_crack_mm": 1}, "pier_crack_mm"),
        ("brick_timber", {"width_m": -6}, "width_m"),
        ("brick_timber", {"wall_segments": [{"name": "A", "direction": "both"}]}, "direction"),
        ("city_wall", {"lean_mm": float("nan")}, "lean_mm"),
        ("city_wall", {"base_width_m": 5, "top_width_m": 6}, "top_width_m"),
        ("city_wall", {"hollow_area_m2": 3}, "hollow_area_m2"),
        ("pagoda", {"pagoda_storeys": [{"storey": 1, "outer_width_m": 5, "inner_width_m": 5}]}, "inner_width_m"),
        ("bridge", {"ground": {"settlement_mm_per_month": [-1]}}, "settlement_mm_per_month"),
        ("bridge", {"ground": {"penetration_tests": [{"depth_m": 5, "top_m": 1, "bottom_m": 2}]}}, "depth_m"),
        ("bridge", {"checks": [{"name": "P", "effect": 0, "resistance": 0}]}, "effect"),
        ("bridge", {"parts": [{"name": "P", "damaged_ratio": 8}]}, "damaged_ratio"),
    ],
)
def test_impossible_readings_are_refused_by_name(screen, kind, changes, name):
    with pytest.raises(InputError) as refusal:
        screen(kind, **changes)
    (problem,) = refusal.value.problems
    assert name in problem.path
