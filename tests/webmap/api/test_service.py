import os
import shutil
import subprocess
from contextlib import closing

import pytest
from owslib.ogcapi.features import Features

from inventory.access import accounts
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store
from inventory.store.geopackage import GeoPackage
from tests import awkward
from tests.browsing import served
from tests.stores import need
from webmap.api.description import OPERATIONS
from webmap.app import create_app

SITES, BUILDINGS = "/api/collections/sites/items", "/api/collections/buildings/items"


@pytest.fixture(scope="module")
def guarded(catalogues):
    """A catalogue whose accounts have tokens: `all`, and `county`, which is limited to Yingxian."""
    with closing(open_store(catalogues.new(awkward.fill))) as store:
        with store.write() as db:
            for name, region in (("all", None), ("county", awkward.YINGXIAN)):
                db.execute(schema.accounts.insert().values(name=name, role="admin", region=region, password_hash="-"))
        tokens = {name: accounts.new_token(store, name) for name in ("all", "county")}
        yield store, tokens


@pytest.fixture(scope="module")
def get(guarded):
    store, tokens = guarded
    client = create_app(store).test_client(use_cookies=False)
    return lambda path, who="all": client.get(
        path, headers={"Authorization": f"Bearer {tokens.get(who)}", "Accept-Language": "en"}
    )


def ids(response):
    assert response.status_code == 200, response.text
    return [feature["id"] for feature in response.json["features"]]


def ogrinfo(*arguments, **settings):
    command = [need(shutil.which("ogrinfo"), "GDAL", "gdal-bin"), "-ro", *arguments]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | settings)
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout


def test_filters(get):
    for query, expected in {
        f"{SITES}?f=json": ["007", "1-71", "A3", "A4", "A5"],
        f"{SITES}?bbox=113,39,114,40": ["1-71", "A3"],
        f"{SITES}?bbox=116.41,39.93,0,116.41,39.93,100": ["007"],
        f"{SITES}?bbox=116,0,0,60": ["007", "A5"],
        f"{SITES}?datetime=2024-05-12T08:00:00Z": ["007"],
        f"{SITES}?datetime=../2024-05-11": ["1-71"],
        f"{SITES}?level=national,county": ["007", "A3"],
        f"{SITES}?coverage=never&region=山西": ["A3", "A4"],
        f"{SITES}?name==1%2B1": ["007"],
        f"{SITES}?name=示例%00": [],
        f"{SITES}?world_heritage=true": ["1-71"],
        f"{SITES}?tier=1": ["007"],
        f"{SITES}?tier=1&as_of=2021-01-01": [],
        f"{SITES}?limit=99999&offset=4": ["A5"],
        f"{BUILDINGS}?site=1-71": ["1-71-2", "1-71-1"],
        f"{BUILDINGS}?bbox=113.1814,39,114,40": ["1-71-2"],
        f"{BUILDINGS}?bbox=116.410001,39,117,40": [],
        f"{BUILDINGS}?grade=d&building_name=大殿": ["007-1"],
    }.items():
        assert ids(get(query)) == expected, query


def test_pages_link_on_and_keep_their_filters(get):
    address, pages = f"{SITES}?limit=2&region=140000", []
    while address:
        pages.append(page := get(address))
        address = next((link["href"] for link in page.json["links"] if link["rel"] == "next"), None)
    assert [(ids(page), page.json["numberMatched"]) for page in pages] == [(["1-71", "A3"], 3), (["A4"], 3)]
    assert page.content_type == "application/geo+json"


def test_one_feature(get):
    assert get(f"{SITES}/1-71").json["properties"]["protection_zone"] == awkward.WIDE.wkt
    unseen = get(f"{SITES}/A4?lang=zh").json
    assert (unseen["geometry"], unseen["properties"]["priority"]) == (None, "未勘查")
    assert get(f"{BUILDINGS}/007-1").json["geometry"] == {"type": "Point", "coordinates": [116.41, 39.93]}


def test_mistakes_are_named_in_json(get):
    for query in (
        *(
            "levle=national",
            "level=royal",
            "limit=0",
            "limit=x",
            "offset=-1",
            f"offset={10**30}",
            "f=xml",
            "region=火星",
        ),
        *("bbox=1,2,3", "bbox=1,4,2,3", "bbox=nan,1,2,3", "datetime=today", "datetime=../..", "world_heritage=2"),
    ):
        answer, (name, value) = get(f"{SITES}?{query}"), query.split("=")
        said = answer.json["description"]
        assert (answer.status_code, name in said or value in said) == (400, True), query
    for path in (f"{SITES}/nothing", "/api/collections/accounts/items"):
        assert get(path).json["code"] == "Not found"


def test_the_ranked_and_counted_lists(get):
    page = get("/api/priorities?limit=1").json
    assert (page["numberMatched"], page["items"][0]["building"], "house rule" in page["rule"]) == (2, "007-1", True)
    assert [row["code"] for row in get("/api/survey-first?limit=2").json["items"]] == ["1-71", "A3"]
    counts = get("/api/summary?by=county").json
    assert [(row["region"], row["sites"]) for row in counts["items"]] == [("140622", 2), ("110101", 1), (None, 2)]
    assert counts["total"]["never"] == 3


def test_every_described_path_answers_and_keeps_to_the_accounts_region(get):
    assert get("/api/openapi").json["paths"].keys() == OPERATIONS.keys()
    for path, operation in OPERATIONS.items():
        address = "/api" + path.replace("{featureId}", "007" if "sites" in path else "007-1")
        assert get(address).content_type.startswith(operation.media_type), path
        assert get(address, "nobody").status_code == 401
        assert get(f"{address}?unknown=1").status_code == 400
        limited = get(address, "county")
        assert limited.status_code == (404 if "{" in path else 200)
        assert not any(words in limited.text for words in ("=1+1", "116.41", "110000", "Abbey", "示例无坐标")), path
    for query in ("region=110000", "name==1%2B1", "code=007", "bbox=116,39,117,40"):
        assert ids(get(f"{SITES}?{query}", "county")) == []


def test_real_clients(guarded):
    store, tokens = guarded
    with served(store) as address:
        service = Features(f"{address}/api", headers={"Authorization": f"Bearer {tokens['all']}"})
        assert service.feature_collections() == ["sites", "buildings"]
        assert service.api()["openapi"] == "3.0.3"
        assert service.collection("sites")["extent"]["spatial"]["bbox"] == [[-1.5, 39.55, 116.41, 52.25]]
        assert service.collection_items("sites", bbox=[113, 39, 114, 40], level="county")["numberMatched"] == 1
        assert service.collection_item("buildings", "007-1")["properties"]["grade"] == "d"
        assert "tier" in service.collection_queryables("sites")["properties"]

        source, login = f"OAPIF:{address}/api", f"qgis:{tokens['all']}"
        listed = ogrinfo(source, "sites", "-oo", "PAGE_SIZE=2", GDAL_HTTP_USERPWD=login)
        assert (listed.count("OGRFeature(sites)"), "storeys" in listed, "fault_km: Real" in listed) == (5, False, True)
        narrowed = ("-where", "tier = 1", "-spat", "116", "39", "117", "40")
        listed = ogrinfo(source, "buildings", *narrowed, GDAL_HTTP_USERPWD=login)
        assert (listed.count("OGRFeature("), "building (String) = 007-1" in listed) == (1, True)


def test_gis_programs_see_ready_layers_in_the_store_itself(guarded):
    store, _ = guarded
    source = store.name if isinstance(store, GeoPackage) else f"PG:{store.name}"
    assert "accounts" not in ogrinfo(source)
    for layer in ("sites", "buildings"):
        seen = ogrinfo(source, layer, "-spat", "116", "39", "117", "40")
        assert seen.count("OGRFeature(") == 1
        assert all(words in seen for words in ("tier (Integer", "grade (String) = d", "POINT (116.41 39.93)", "4326"))
