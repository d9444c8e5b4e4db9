import json
from pathlib import Path

import pytest

from inventory.imports.destination import publish
from inventory.store import StoreError

GOOD = "文物名录\n文物点名称,级别,经度,纬度,解说词\n甲寺,,113.18,39.56,文管所\n"
BAD = GOOD + "乙庙,特级,113.18,39.57,\n丙塔,国保,39.57,113.18,\n"


@pytest.fixture
def run(guji, geopackage):
    """`guji import` of a file with these lines, into a catalogue that exists."""
    location = geopackage.new()

    def run(lines, *options):
        Path("名录.csv").write_bytes(lines.encode("gbk"))
        return guji("import", "名录.csv", *options, "--db", location)

    yield run
    geopackage.drop(location)


def test_the_account_says_how_the_file_was_read(run):
    dry, real = run(GOOD, "--dry-run"), run(GOOD, "--level", "县保")
    assert real.out.splitlines() == [
        "名录.csv: sites",
        "  Format: CSV, GBK/GB18030",
        "  Header: row 2",
        "  Columns read: 文物点名称 → name, 级别 → level, 经度 → lon, 纬度 → lat",
        "  Kept as they are: 解说词",
        "  Coordinates: WGS 84 (EPSG:4326), assumed; --crs names another",
        "  Titles and notes: row 1 (文物名录)",
        "  1 added, 0 changed, 0 unchanged, 0 skipped",
        "Saved as change set 1, which can be undone.",
    ]
    assert dry.out.splitlines() == [*real.out.splitlines()[:-1], "This was a dry run: nothing was written."]
    assert "新增 0，更新 0，未变 1，跳过 0\n名录没有变化。" in run(GOOD, "--level", "county", "--lang", "zh").out


def test_a_refusal_lists_every_bad_row_and_they_can_be_skipped(run):
    refused = run(BAD, "--format", "json")
    account = json.loads(refused.out)
    assert (refused.status, account["accepted"], account["added"]) == (1, False, 0)
    assert [(each["row"], each["column"]) for each in account["refused"]] == [(4, "级别"), (5, "经度")]
    for words in ("row 4, 乙庙, column 级别", "row 5, 丙塔, column 经度", "Bad rows: 2.", "nothing was changed"):
        assert words in refused.err
    account = run(BAD, "--skip-bad-rows", "--refused-file", "bad.csv", "--format", "json").json
    assert (account["added"], account["skipped"], account["refused_files"]) == (1, 2, ["bad.csv"])
    assert account["parts"][0]["columns"]["文物点名称"] == "name"
    assert len(Path("bad.csv").read_text("utf-8").splitlines()) == 3


def test_options_that_cannot_be_followed(run):
    for option, value, status, words in (
        ("--level", "特级", 2, "not one of national"),
        ("--column", "名称", 2, "HEADER=FIELD"),
        ("--column", "解说词=story", 1, "no field 'story'"),
        ("--column", "单位=name", 1, "no column '单位'"),
        ("--crs", "mars", 1, "not a coordinate system"),
        ("--as", "trees", 1, "must be one of"),
        ("--encoding", "utf-8", 1, "stops being UTF-8"),
        ("--refused-file", "absent/bad.csv", 1, "cannot be written"),
    ):
        ran = run(BAD, "--skip-bad-rows", option, value)
        assert (ran.status, words in ran.err) == (status, True), (value, ran.err)
    assert run(GOOD, "--format", "json").json["change_set"] == 1


def test_only_an_import_that_succeeds_creates_the_catalogue(guji, tmp_path):
    Path("good.csv").write_text(GOOD, "utf-8")
    Path("bad.txt").write_text(BAD, "utf-8")
    assert [guji("import", name).status for name in ("absent.csv", "bad.txt")] == [1, 1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.txt", "good.csv"]
    assert guji("import", "*.csv").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.txt", "good.csv", "guji.gpkg"]
    assert [site["region"] for site in guji("sites", "--format", "json").json] == ["140622"]


def test_a_dry_run_creates_no_catalogue(guji, catalogues):
    Path("good.csv").write_text(GOOD, "utf-8")
    location = catalogues.unused()
    assert guji("import", "good.csv", "--dry-run", "--format", "json", "--db", location).json["added"] == 1
    assert guji("sites", "--db", location).status == 1


def test_a_catalogue_made_meanwhile_is_not_overwritten(tmp_path):
    for name in ("ours", "theirs"):
        (tmp_path / name).write_text(name)
    with pytest.raises(StoreError):
        publish(tmp_path / "ours", tmp_path / "theirs")
    assert (tmp_path / "theirs").read_text() == "theirs"
