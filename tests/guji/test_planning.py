import docx
import openpyxl

from tests.plans import COUNTY, fill


def test_a_plan_is_proposed_saved_and_reported(guji, geopackage):
    asked = ("--db", geopackage.new(fill), "--region", COUNTY)
    rows = guji("plan", *asked, "--budget", "1000000", "--rate", "修缮=4万", "--save", "--format", "json").json
    assert [(row["code"], row["risk"], row["action"], row["cost"], row["funded"]) for row in rows] == [
        ("B", "urgent", "make_safe", 500_000, False),
        ("A", "urgent", "make_safe", 800_000, True),
        ("C", "high", "repair", 150_000, True),
        ("D", "high", "repair", 40_000, True),
        ("E", "unknown", "monitor", None, False),
    ]
    assert "moved up" in rows[2]["reasons"][-1]
    assert "They need ¥500,000" in guji("plan", *asked, "--out", "plan.xlsx").out
    *_, total = openpyxl.load_workbook("plan.xlsx").worksheets[0].values
    assert {"Total", 80 + 15 + 4} <= set(total)
    for wrong in (("--budget", "x"), ("--budget", "9", "--set-aside", "county=10"), ("--budget", "9", "--rate", "x=1")):
        assert guji("plan", *asked, *wrong).status == 1

    assert guji("briefing", "b.docx", *asked).status == 0
    assert "It funds 3 of 5 sites with ¥990,000" in "".join(each.text for each in docx.Document("b.docx").paragraphs)
    assert "runs forwards" in guji("briefing", "b.docx", *asked, "--from", "2025-02-01", "--to", "2025-01-01").err
