import datetime as dt
import re
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from inventory import Catalogue, GujiError, InputError
from tests import awkward


@pytest.fixture(scope="module")
def catalogue(catalogues):
    with Catalogue(catalogues.new(awkward.fill), language="zh") as catalogue:
        yield catalogue


def test_sites_are_typed_and_placed(catalogue):
    sites = catalogue.sites().set_index("code")
    assert (type(sites), sites.crs, sites.geometry["007"]) == (gpd.GeoDataFrame, 4326, shapely.Point(116.41, 39.93))
    assert list(sites.loc["007", ["tier", "surveyed_on", "公布批次"]]) == [1, pd.Timestamp(2024, 5, 12), "03"]
    assert (sites.geometry["A4"], sites["tier"]["A4"] is pd.NA, sites["priority"]["A4"]) == (None, True, "未勘查")
    assert sites.set_geometry("protection_zone").geometry["1-71"] == awkward.WIDE


def test_filters_are_keywords(catalogue):
    for filters, codes in (
        ({"region": "应县", "level": None}, ["1-71", "A3"]),
        ({"region": 140000, "level": ("national", "县保")}, ["A3"]),
        ({"tier": 1, "surveyed_from": pd.Timestamp(2024, 1, 1)}, ["007"]),
        ({"tier": 1, "as_of": dt.date(2021, 1, 1)}, []),
        ({"bbox": shapely.box(-2, 52, 0, 53).bounds}, ["A5"]),
        ({"near": (113.2, 39.55, 1)}, ["A3"]),
        ({"area": awkward.WIDE}, ["1-71"]),
        ({"code": []}, []),
    ):
        assert list(catalogue.sites(**filters)["code"]) == codes, filters
    with pytest.raises(TypeError, match="no filter 'levle'"):
        catalogue.sites(levle="national")
    with pytest.raises(GujiError, match="royal"):
        catalogue.sites(level="royal")


def test_the_other_lists(catalogue):
    assert list(catalogue.buildings(coverage="never")["building"]) == ["1-71-2"]
    assert list(catalogue.priorities()["building"]) == ["007-1", "1-71-1"]
    assert list(catalogue.members()["grade"]) == ["d", "a"]
    assert list(catalogue.summary(by="county")["sites"]) == [2, 1, 2]
    assert catalogue.summary(search="nothing")["never"].empty


def test_an_appraisal_today_and_before(catalogue):
    assert [catalogue.appraisal("007-1", day).members[0].grade for day in (None, dt.date(2021, 1, 1))] == ["d", "a"]
    assert catalogue.appraisal("1-71-2") is None
    with pytest.raises(GujiError, match="no building X"):
        catalogue.appraisal("X")


def test_a_refused_import_lists_its_problems(catalogue, tmp_path):
    (path := tmp_path / "a.csv").write_text("name,level\nA,national\nB,royal\n")
    with pytest.raises(InputError) as refusal:
        catalogue.import_files(path)
    assert ([(each.row, each.column) for each in refusal.value.problems], len(catalogue.sites())) == ([(3, "level")], 5)


def test_the_examples_in_the_docs(geopackage, tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/api.md").read_text("utf-8")
    shutil.copy(geopackage.new(awkward.fill), tmp_path / "guji.gpkg")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(example, {})
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("1-71", "应县", "Z1 d", "1 added"))


def test_importing_the_package_is_light():
    code = "import sys, inventory; sys.exit('pandas' in sys.modules or 'sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_inspections_and_dangers_stand_at_their_sites(catalogues, tmp_path):
    sheet = tmp_path / "patrols.csv"
    sheet.write_text(
        "文物点编号,巡查日期,巡查人,隐患描述,隐患等级,销号日期\n"
        "007,2024-06-01,甲,屋面漏雨,一般,2024-06-09\nA4,2024-07-01,乙,山墙开裂,紧急,\n",
        "utf-8",
    )
    with Catalogue(catalogues.new(awkward.fill)) as catalogue:
        assert (len(catalogue.dangers()), catalogue.inspections().crs) == (0, 4326)
        catalogue.import_files(sheet)
        visits, dangers = catalogue.inspections(), catalogue.dangers(closed=True)
        assert list(visits["date"]) == [pd.Timestamp(2024, 7, 1), pd.Timestamp(2024, 6, 1)]
        assert list(visits["findings"]) == list(dangers["description"]) == ["山墙开裂", "屋面漏雨"]
        assert list(visits.geometry) == list(dangers.geometry) == [None, shapely.Point(116.41, 39.93)]
        assert (list(dangers["severity"]), list(dangers["status"])) == (["urgent", "general"], ["found", "checked"])
        assert list(catalogue.dangers()["site"]) == ["A4"]
        assert list(catalogue.dangers(as_of=dt.date(2024, 6, 5))["site"]) == ["007"]
