import datetime as dt

import pytest

from grading.estimate import Estimate
from grading.risk import Appraised, OpenDanger, Seen, StatedDanger, When, assess
from grading.terms import Basis, Condition, Severity, Tier
from grading.text import Text
from grading.vulnerability import Form, vulnerability_of


def on(year):
    return When(dt.date(year, 6, 1))


def register(condition, year=2020):
    return Seen(Condition(condition), on(year))


def inspected(condition, year=2024, by_warden=False):
    return Seen(Condition(condition), on(year), Basis.INSPECTION, by_warden)


def danger(severity):
    return OpenDanger(Severity(severity), dt.date(2019, 1, 1), Text("leak", "漏雨"))


def pagoda(condition):
    return Estimate(vulnerability_of(category=Form.PAGODA, condition=condition), 0.2)


PASS = Appraised(Tier.ROUTINE, on(2022), in_full=True)
LAPSED = Appraised(Tier.ROUTINE, on(2022), in_full=True, lapsed_after=dt.date(2024, 6, 1))


@pytest.mark.parametrize(
    ("evidence", "risk", "basis"),
    [
        ([], "unknown", None),
        *(([register(each)], "unknown", "register") for each in ("good", "fairly_good", "fair")),
        ([register("poor")], "medium", "register"),
        ([register("very_poor")], "high", "register"),
        ([register("endangered")], "urgent", "register"),
        ([register("good"), StatedDanger("漏雨")], "medium", "register"),
        ([danger("general"), register("poor")], "medium", "inspection"),
        ([danger("serious"), Appraised(Tier.REPAIR, on(2022))], "high", "appraisal"),
        ([danger("urgent"), PASS], "urgent", "inspection"),
        ([register("endangered"), PASS], "low", "appraisal"),
        ([register("endangered", 2023), PASS], "urgent", "register"),
        ([register("endangered"), Appraised(Tier.INVESTIGATE, on(2022))], "urgent", "register"),
        ([register("endangered"), LAPSED], "urgent", "register"),
        ([LAPSED], "medium", "appraisal"),
        ([inspected("good"), PASS], "low", "appraisal"),
        ([register("endangered"), inspected("good")], "unknown", "inspection"),
        ([register("endangered"), inspected("good", 2019)], "urgent", "register"),
        ([register("endangered"), inspected("good", by_warden=True)], "urgent", "register"),
        ([register("poor"), inspected("very_poor", by_warden=True)], "high", "inspection"),
        ([inspected("good", by_warden=True)], "unknown", None),
    ],
)
def test_a_site_takes_the_worst_that_stands(evidence, risk, basis):
    found = assess(evidence)
    assert (found.risk, found.basis) == (risk, basis)


@pytest.mark.parametrize(
    ("evidence", "risk", "basis"),
    [
        ([], "high", "estimate"),
        ([register("very_poor")], "high", "register"),
        ([Appraised(Tier.INVESTIGATE, on(2022))], "high", "estimate"),
        ([PASS], "low", "appraisal"),
        ([LAPSED], "high", "estimate"),
    ],
)
def test_only_a_complete_appraisal_in_date_silences_the_estimate(evidence, risk, basis):
    found = assess(evidence, pagoda)
    assert (found.risk, found.basis) == (risk, basis)
