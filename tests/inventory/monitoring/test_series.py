import datetime as dt

import pytest

from inventory.derived.reading_series import series_of
from tests.records import column, put_repair, put_surveys, survey


def measured(date, **readings):
    return survey({"code": "Z1", "kind": "timber_column", **readings}, date=date)


def found(store, field, as_of=None):
    with store.read() as db:
        return next((each for each in series_of(db, "B", as_of) if each.key.field == field), None)


def runs(series):
    return [[(point.date.year, point.value) for point in run] for run in series.runs]


def test_a_reading_that_merely_stands_is_no_point(file_store):
    first = survey(column(bow_mm=10, surface_decay_ratio=0.1), date="2021-01-01")
    put_surveys(file_store, first, measured("2022-01-01", bow_mm=12), measured("2023-01-01", bow_mm=14))
    bow = found(file_store, "bow_mm")
    assert runs(bow) == [[(2021, 10), (2022, 12), (2023, 14)]]
    assert runs(found(file_store, "surface_decay_ratio")) == [[(2021, 0.1)]]
    assert runs(found(file_store, "bow_mm", dt.date(2022, 6, 1))) == [[(2021, 10), (2022, 12)]]
    assert found(file_store, "length_mm") is None
    # The limit is 4500/250 = 18 mm, which is 4 × 365 days from the first reading.
    ((limit, trend),) = bow.trends()
    assert (limit.limit, trend.crosses_on) == (18, dt.date(2024, 12, 31))


def test_a_repair_starts_a_new_series_of_what_it_covers(file_store):
    put_surveys(
        file_store, *(survey(column(bow_mm=n), column("Z2", bow_mm=n), date=f"202{n}-01-01") for n in (1, 2, 3))
    )
    put_repair(file_store, "2022-06-01", members="Z1")
    with file_store.read() as db:
        bows = {each.key.member: each for each in series_of(db, "B") if each.key.field == "bow_mm"}
    assert runs(bows["Z1"]) == [[(2021, 1), (2022, 2)], [(2023, 3)]]
    assert runs(bows["Z2"]) == [[(2021, 1), (2022, 2), (2023, 3)]]
    assert bows["Z1"].trends()[0][1].outlook == "too_few"


def test_a_ratio_that_is_worked_out_is_a_point_unless_an_older_one_hides_it(file_store):
    first = survey(column(heart_decay_ratio=0.05), date="2021-01-01")
    hollows = measured("2022-01-01", hollow_diameter_mm=40), measured("2023-01-01", hollow_diameter_mm=120)
    put_surveys(file_store, first, *hollows)
    # (40/400)² = 0.01 is under the 0.05 that stands, and (120/400)² = 0.09 is over it.
    assert runs(found(file_store, "heart_decay_ratio")) == [[(2021, 0.05), (2023, pytest.approx(0.09))]]


def test_cracks_lean_and_settlement_are_followed(file_store):
    def visit(year, width, lean):
        stone = {"code": "S1", "kind": "stone", "cracks": [{"code": "F1", "width_mm": width}]}
        structure = {"frame_height_mm": 7000, "lean_in_plane_mm": lean}
        return survey(stone, date=f"{year}-06-01", structure=structure, ground={"settlement_mm_per_month": [width]})

    put_surveys(file_store, visit(2021, 0.3, 10), visit(2022, 0.5, 30))
    crack, lean = found(file_store, "cracks.width_mm"), found(file_store, "lean_in_plane_mm")
    assert (crack.subject.en, runs(crack), crack.limits) == ("S1 · F1 · Crack width", [[(2021, 0.3), (2022, 0.5)]], [])
    assert [(limit.limit, trend.outlook) for limit, trend in lean.trends()] == [(7000 / 250, "beyond")]
    assert runs(found(file_store, "settlement_mm_per_month")) == [[(2021, 0.3), (2022, 0.5)]]
