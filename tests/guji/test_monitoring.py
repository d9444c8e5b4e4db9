import csv
import io

import openpyxl
import pytest

from guji.cli.monitoring import Which
from inventory.inspections.coverage import By
from inventory.monitoring.agenda import Task
from inventory.monitoring.terms import Watch
from inventory.sample import load_sample

YEAR = ("--since", "2025-12-15", "--until", "2026-12-15")


@pytest.fixture
def run(guji, geopackage):
    location = geopackage.new(load_sample)
    yield lambda *arguments: guji(*arguments, "--db", location)
    geopackage.drop(location)


def test_every_list_can_be_asked_for():
    assert sorted(Which) == sorted([*Watch, *Task, *By, "years", "months"])


def test_the_lists_in_each_format(run):
    rows = run("monitor", *YEAR, "--format", "json").json
    assert [(row["building"], row["date"]) for row in rows if row["list"] == "settlement"] == [
        ("SX04-01", "2026-11-18")
    ]
    table = list(csv.DictReader(io.StringIO(run("monitor", *YEAR, "--format", "csv").out)))
    assert [(row["list"], row["building"] or None) for row in table] == [(row["list"], row["building"]) for row in rows]
    assert "连续两个月分别沉降 2.4 mm、2.8 mm" in run("monitor", *YEAR, "--lang", "zh").out
    filtered = run("monitor", "unrepaired", "--region", "山西", "--format", "json").json
    assert [(row["building"], row["member_codes"]) for row in filtered] == [("SX05-01", ["L1"])]
    assert run("monitor", "years", "--format", "json").json[1]["year"] == 2008
    assert run("monitor", "worse", "years", *YEAR, "--out", "m.xlsx").status == 0
    assert openpyxl.load_workbook("m.xlsx").sheetnames == ["Got worse", "In and out of each tier"]


def test_readings(run):
    rows = run("readings", "BJ09-01", "--format", "json").json
    decay = [
        (row["series"], row["value"]) for row in rows if (row["member"], row["field"]) == ("Z1", "surface_decay_ratio")
    ]
    assert decay == [(1, 0.45), (2, 0)]
    assert "Heading for its limit" in run("readings", "BJ01-01").out


def test_intervals(run):
    def shown(*arguments):
        return [(row["months"], row["house_rule"]) for row in run("intervals", *arguments, "--format", "json").json]

    assert shown("1=6") == [(6, False), (12, False), (12, False), (36, False)]
    assert run("intervals", "2=9", "4=0").status == 1
    assert shown()[:2] == [(6, False), (12, False)]
    assert shown("--reset")[0] == (3, True)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("monitor", "--since", "2024-13-01"), 1, "not '2024-13-01'"),
        (("monitor", "--out", "m.csv"), 1, "must end in .xlsx"),
        (("monitor", "years", "due", "--format", "csv"), 2, "ask for it alone"),
        (("intervals", "5=3"), 1, "a tier from 1 to 4"),
        (("readings", "nothing"), 1, "No building has the code nothing"),
        (("report", "大雄", "r.docx"), 1, "Is it one of these? BJ01-01"),
        (("report", "BJ01-01", "r.pdf"), 1, "must end in .docx or .html"),
        (("report", "BJ01-01", "r.html", "--as-of", "soon"), 1, "not 'soon'"),
        (("report", "R05-01", "absent/r.html"), 1, "was not written"),
    ],
)
def test_mistakes_are_explained(run, tmp_path, arguments, status, words):
    ran = run(*arguments)
    assert (ran.status, ran.out, list(tmp_path.iterdir())) == (status, "", [])
    assert words in ran.err


def test_a_report_is_written_in_the_format_of_its_name(run, tmp_path):
    assert run("report", "R05-01", "黄帝殿.DOCX").status == 0
    assert (tmp_path / "黄帝殿.DOCX").read_bytes().startswith(b"PK")
    assert "has no survey" in run("report", "R05-01", "r.html", "--as-of", "2008-05-11", "--lang", "en").err
    assert "had not been surveyed by 2008-05-11" in (tmp_path / "r.html").read_text("utf-8")
