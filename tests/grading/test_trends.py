import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.trends import Outlook, Point, settling, trend, with_months

START = dt.date(2020, 1, 1)


def day(n):
    return START + dt.timedelta(n)


def every_100_days(*values):
    return [Point(day(100 * n), value) for n, value in enumerate(values)]


@pytest.mark.parametrize(
    ("values", "relation", "limit", "days"),
    [
        ((10, 12, 14), "≤", 18, 400),  # 0.02 a day, and 8 to go from the start
        ((0.9, 0.8, 0.7), "≥", 0.6, 300),
        ((10, 12, 14), "≤", 34, 1200),  # 1000 days ahead is five times the span
        ((10, 12, 14), "≤", 14, 200),  # on the limit is within it
        ((0, 0, 3), "≤", 4, 300),  # r² = 0.75, and the line is −0.5 + 0.015 a day
        ((0, 9, 9.9), "≤", 10, 200),  # the line is past the limit by day 200, and the reading is not
        ((5, 5, 5, 5, 5, 6, 7), "≤", 9, 800),  # the last three give day 800, and all seven have r² = 0.62
        ((2, 4, 6, 8, 9, 10), "≤", 14, 710),  # all six give 17/7 + 57/3500 a day, and the last three day 900
    ],
)
def test_the_day_on_which_a_line_reaches_the_limit(values, relation, limit, days):
    assert trend(every_100_days(*values), relation, limit).crosses_on == day(days)


@pytest.mark.parametrize(
    ("values", "relation", "limit", "outlook"),
    [
        ((10, 17), "≤", 18, Outlook.TOO_FEW),
        ((19,), "≤", 18, Outlook.BEYOND),
        ((10, 12, 14), "<", 14, Outlook.BEYOND),
        ((0.7, 0.6, 0.59), "≥", 0.6, Outlook.BEYOND),
        ((0.1, 0.1, 0.1), "≤", 0.2, Outlook.STEADY),
        ((0, 0, 0), "≤", 0, Outlook.STEADY),
        ((14, 12, 10), "≤", 18, Outlook.STEADY),
        ((0.7, 0.8, 0.9), "≥", 0.6, Outlook.STEADY),
        ((0.01, 0, 3), "≤", 4, Outlook.SCATTERED),
        ((10, 12, 14), "≤", 34.1, Outlook.DISTANT),
    ],
)
def test_readings_that_support_no_date(values, relation, limit, outlook):
    found = trend(every_100_days(*values), relation, limit)
    assert (found.outlook, found.crosses_on) == (outlook, None)


def test_the_rate_is_for_a_year():
    assert trend(every_100_days(10, 12, 14), "≤", 18).per_year == pytest.approx(0.02 * 365.25)


@given(st.dictionaries(st.dates(), st.floats(0, 1e5).map(lambda x: round(x, 3)), min_size=1), st.floats(0, 1e5))
def test_a_date_is_never_before_the_last_reading(readings, limit):
    points = [Point(*each) for each in sorted(readings.items())]
    found = trend(points, "≤", limit)
    assert (found.outlook is Outlook.CROSSING) == (found.crosses_on is not None)
    assert found.crosses_on is None or (len(points) > 2 and found.crosses_on >= points[-1].date)


@pytest.mark.parametrize(
    ("months", "pair"),
    [([2.1, 2.1], (2.1, 2.1)), ([2, 9], None), ([9, 1, 9], None), ([9], None), ([3, 2.5, 4, 5, 1], (4, 5))],
)
def test_settlement_in_one_survey(months, pair):
    found = settling(with_months([], START, months))
    assert (found and tuple(month.value for month in found)) == pair


@pytest.mark.parametrize(("days_later", "alert"), [(15, False), (16, True), (45, True), (46, False)])
def test_months_run_on_across_two_surveys_only_where_the_dates_allow(days_later, alert):
    months = with_months(with_months([], START, [1, 3]), day(days_later), [3])
    assert bool(settling(months)) is alert


def test_a_survey_that_repeats_months_overrules_them():
    months = with_months(with_months([], START, [1, 3]), day(30), [1.5, 3])
    assert months == [(day(-30), 1), (START, 1.5), (day(30), 3)]
