"""Opens the catalogue, an export and the API in QGIS itself. `make test-qgis` runs it, with Debian's python3-qgis."""

import json
import os
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import make_url

from inventory import queries
from inventory.exports import What, export
from inventory.model.open_and_upgrade import open_store
from inventory.queries import Selection
from inventory.sample import load_sample
from tests.browsing import served
from webmap import palette


@pytest.fixture
def qgis(tmp_path):
    def opened(source, provider="ogr"):
        command = ["/usr/bin/python3", Path(__file__).with_name("in_qgis.py"), source, provider, tmp_path / "map.png"]
        environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
        ran = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
        assert ran.stdout, ran.stderr
        return json.loads(ran.stdout)

    return opened


@pytest.fixture
def sample(catalogues):
    with closing(open_store(catalogues.new(load_sample))) as store:
        yield store


def sites_in(store):
    with store.read() as db:
        return len(queries.pick(db, Selection()))


def test_an_export_is_drawn_by_risk(sample, qgis, tmp_path):
    with sample.read() as db:
        export(db, Selection(), What.SITES, path := tmp_path / "名单.gpkg", "zh")
    found = qgis(f"{path}|layername=sites")
    assert found["features"] == sites_in(sample)
    assert found["legend"] == ["紧急", "高", "高（估算）", "中", "中（估算）", "低", "未评定"]
    assert {palette.DANGER.colour, palette.WARNING.colour} <= set(found["colours"])


def test_the_catalogue_itself(sample, qgis):
    if sample.name.endswith(".gpkg"):
        found = qgis(f"{sample.name}|layername=sites")
    else:
        url = make_url(sample.name)
        place = (
            f"dbname={url.database} host={url.host or url.query['host']} port={url.port or 5432} user={url.username}"
        )
        found = qgis(f'{place} key=id table="gis_sites" (geom)', "postgres")
    assert found["features"] >= sites_in(sample)
    assert (found["fields"]["risk"], found["fields"]["tier"]) == (False, True)


def test_the_api(sample, qgis):
    with served(sample) as address:
        found = qgis(f"url='{address}/api' typename='sites' pageSize='20'", "oapif")
    assert found["features"] == sites_in(sample)
    assert "risk" in found["fields"]
