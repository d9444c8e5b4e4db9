"""An invented county with a warden, who has two of its three sites."""

from contextlib import closing

import pytest

from inventory.access import accounts, wardens
from inventory.access.accounts import Right
from inventory.model.open_and_upgrade import open_store
from tests.browsing import PASSWORD
from tests.records import DONGCHENG, YINGXIAN, put_sites
from tests.webmap.phone.visits import COUNTY, WARDEN


def _staffed(store):
    put_sites(
        store,
        {"code": "Y1", "name": "虚构关帝庙", "level": "county", "township": "东乡", "village": "上村", **YINGXIAN},
        {"code": "Y2", "name": "虚构戏台", "level": "county", **YINGXIAN, "lon": 113.25},
        {"code": "Y3", "name": "别人的龙王庙", "warden": f"护庙乙、{WARDEN} 13800000000", **YINGXIAN, "lon": 113.3},
        {"code": "D1", "name": "外县某寺", "warden": WARDEN, **DONGCHENG},
    )
    for name, role in (("chief", Right.ADMIN), (WARDEN, Right.WARDEN), ("护庙乙", Right.WARDEN)):
        accounts.add(store, name, PASSWORD, role, COUNTY)
    wardens.assign(store, WARDEN, ["Y1", "Y2"])
    wardens.assign(store, "护庙乙", ["Y1"])


def _county(catalogues):
    location = catalogues.new(_staffed)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)


@pytest.fixture
def county(catalogues):
    yield from _county(catalogues)


@pytest.fixture
def file_county(geopackage):
    yield from _county(geopackage)
