import pytest

from inventory import Catalogue, GujiError
from inventory.exports import notebook_map
from tests.browsing import watched

NAME = "</script><img src=x> ${7*7} `{{ 7*7 }}` {% x"


@pytest.fixture
def catalogue(geopackage, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(f"编号,名称,经度,纬度,保存状况\nA,{NAME},113.18,39.56,濒危\nB,无坐标,,,差\n", "utf-8")
    with Catalogue(geopackage.new(), language="zh") as catalogue:
        catalogue.import_files(path)
        yield catalogue


@pytest.mark.slow
def test_it_opens_with_no_network_and_names_stay_text(catalogue, browser, tmp_path):
    catalogue.map().save(tmp_path / "map.html")
    with watched(browser, width=600, height=400) as page:
        page.goto((tmp_path / "map.html").as_uri())
        lines = page.locator(".legend div").all_inner_texts()
        assert (lines[0], lines[1], lines[-1]) == ("紧急 1", "高 0", "无坐标，未绘出：1 处")
        page.mouse.click(300, 200)
        assert page.inner_text(".leaflet-popup b") == NAME
        assert "濒危" in page.inner_text(".leaflet-popup")


def test_none_is_an_empty_map_and_too_many_are_refused(catalogue, monkeypatch):
    assert "<iframe" in catalogue.map(code=[])._repr_html_()
    monkeypatch.setattr(notebook_map, "MOST_SITES", 1)
    with pytest.raises(GujiError, match="2 sites are too many"):
        catalogue.map()
