"""An office's own layers, from a file to the sites that lie in them. All the shapes are invented."""

import json

import pytest
import shapely
from shapely.geometry import mapping
from sqlalchemy import select

from grading.errors import InputError
from inventory import queries
from inventory.derived.checks import check
from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.importers import import_files
from inventory.imports import Options
from inventory.layers.listing import layers
from inventory.model import schema
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.records import YINGXIAN, put_sites, site_rows

WIDE, NARROW = shapely.box(113.1, 39.5, 113.3, 39.6), shapely.box(113.18, 39.5, 113.2, 39.6)
LINE = shapely.LineString([(113.1, 39.5), (113.3, 39.6)])


def layer_file(folder, name, *features):
    """Each feature is a shape and its properties."""
    listed = [{"type": "Feature", "geometry": mapping(shape), "properties": values} for shape, values in features]
    (path := folder / f"{name}.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def load(store, path, **options):
    return import_files(store, [path], Options(**options), "tester")


def exposures(store, **filters):
    return {code: row["exposure"] for code, row in site_rows(store, **filters).items()}


@pytest.fixture
def flood(tmp_path):
    return layer_file(tmp_path, "洪水", (NARROW, {"危险性": "高"}), (WIDE, {"危险性": "低"}))


def three_sites(store):
    """Alike but for their positions, and recorded with the least exposed first."""
    put_sites(
        store,
        *({"code": code, **YINGXIAN, "lon": lon} for code, lon in (("DRY", 113.35), ("LOW", 113.25), ("HIGH", 113.19))),
    )


def test_sites_take_the_worst_class_of_each_hazard_which_filters_and_breaks_ties(store, flood, tmp_path):
    def ranked(**filters):
        with store.read() as db:
            return [row["code"] for row in queries.ranked_sites(db, Selection(**filters)).rows]

    three_sites(store)
    assert ranked() == ["DRY", "LOW", "HIGH"]
    flooded = load(store, flood).change_set
    assert ranked() == ["HIGH", "LOW", "DRY"]
    slopes = layer_file(tmp_path, "slopes", (NARROW, {"等级": "中易发区"}), (WIDE, {"等级": "非易发区"}))
    load(store, slopes, kind="hazard", name="洪水区滑坡")
    assert exposures(store) == {"DRY": None, "HIGH": "洪水: 高; 洪水区滑坡: 中易发区", "LOW": "洪水: 低"}
    for wanted, codes in (("洪水", ["HIGH", "LOW"]), ("洪水: 低", ["LOW"]), ("洪水区滑坡", ["HIGH"])):
        assert ranked(exposure=(wanted,)) == list(exposures(store, exposure=(wanted,))) == codes

    put_sites(store, {"code": "DRY", "lon": 113.11}, {"code": "NEW", **YINGXIAN, "lon": 113.29, "level": "county"})
    assert ranked(exposure=("洪水: 低",)) == ["DRY", "LOW", "NEW"]
    undo(store, flooded, "tester")
    assert exposures(store, exposure=("洪水",)) == {}
    with store.read() as db:
        assert sum(each.faults for each in check(db)) == 0


def test_a_large_batch_is_exposed_as_a_small_one(file_store, flood):
    load(file_store, flood)
    # A site every 0.0002° from 113.0001: 1,000 are in the wide box, and 100 of those in the narrow one.
    many = [{"code": f"S{n}", "name": "示例", **YINGXIAN, "lon": 113.0001 + n / 5000} for n in range(2000)]
    with writing(file_store, Action.IMPORT, "tester") as change:
        save_sites(change, many)
    found = list(exposures(file_store).values())
    assert [found.count(each) for each in ("洪水: 高", "洪水: 低", None)] == [100, 900, 1000]


def test_classes_that_say_nothing_count_as_the_worst_until_they_are_listed(file_store, tmp_path):
    three_sites(file_store)
    path = layer_file(tmp_path, "地面沉降", (NARROW, {"等级": "Ⅰ"}), (WIDE, {"等级": "Ⅱ"}))
    assert "all count as the worst" in load(file_store, path).warnings[0].text.en
    with pytest.raises(InputError, match=r"row 2.*'Ⅱ' is not among --classes"):
        load(file_store, path, classes=("Ⅰ", "Ⅲ"))
    again = load(file_store, path, classes=("Ⅰ", "Ⅱ"))
    assert (again.warnings, again.parts[0].added, exposures(file_store)["HIGH"]) == ([], 0, "地面沉降: Ⅰ")
    more = load(file_store, layer_file(tmp_path, "more", (WIDE.buffer(1), {"等级": "低"})), name="地面沉降")
    assert "also keeps 2 features" in more.warnings[0].text.en


@pytest.mark.parametrize(
    ("name", "shape", "holds", "first_zoom"),
    [
        ("应县道路", LINE, "roads", 7),
        ("gis_osm_waterways_free_1", LINE, "rivers", 8),
        ("水系", WIDE, "rivers", 8),
        ("居民点", NARROW, "villages", 11),
    ],
)
def test_landmarks_are_told_by_their_files_name(file_store, tmp_path, name, shape, holds, first_zoom):
    load(file_store, layer_file(tmp_path, name, (shape, {"名称": "示例", "等级": "国道"})))
    with file_store.read() as db:
        assert layers(db) == [{"name": name, "holds": holds, "features": 1, "classes": []}]
        assert db.execute(select(*schema.landmarks.c["name", "first_zoom"])).one() == ("示例", first_zoom)
    assert site_rows(file_store) == {}


@pytest.mark.parametrize(
    ("name", "shape", "more"),
    [
        ("传统村庄", NARROW, {}),
        ("洪水受损文物", NARROW, {}),
        ("villages", NARROW, {"保护级别": "县级"}),
        ("洪水受灾", NARROW, {}),
        ("2021洪水", NARROW, {"级别": "省保"}),
        ("滑坡", WIDE.centroid, {"等级": "县级"}),
        ("沿线道路", WIDE.centroid, {}),
        ("驿站道路", LINE, {"时代": "明"}),
        ("行政村", WIDE.centroid, {"名称": "示例关帝庙"}),
    ],
)
def test_a_list_of_sites_is_not_taken_for_a_layer(file_store, tmp_path, name, shape, more):
    load(file_store, layer_file(tmp_path, name, (shape, {"名称": "示例", **more})))
    assert len(site_rows(file_store)) == 1


def test_wrong_shapes_and_regional_accounts_are_refused(file_store, flood, tmp_path):
    with pytest.raises(InputError, match=r"row 2.*must be a polygon"):
        load(file_store, layer_file(tmp_path, "滑坡", (WIDE, {"等级": "高"}), (LINE, {"等级": "高"})))
    with pytest.raises(InputError, match="a road must be a line"):
        load(file_store, flood, kind="roads")
    with pytest.raises(InputError, match="Only an administrator of all regions"):
        import_files(file_store, [flood], Options(), "tester", within="140622")
    with file_store.read() as db:
        assert layers(db) == []


def test_the_commands_list_filter_back_up_remove_and_bring_back(guji, file_store, flood):
    def run(*arguments, db=file_store.name):
        return guji(*arguments, "--db", db)

    three_sites(file_store)
    assert run("import", flood, "--name", "Flood", "--classes", "高，低").status == 0
    listed = [{"name": "Flood", "holds": "hazard", "features": 2, "classes": ["高", "低"]}]
    (site,) = run("sites", "--exposure", "flood=高", "--format", "json").json
    assert (site["code"], site["exposure"]) == ("HIGH", "Flood: 高")
    assert "There are: Flood, Flood: 高, Flood: 低" in run("sites", "--exposure", "fload").err
    assert run("backup", "b.zip").status == run("restore", "b.zip", db="copy.gpkg").status == 0
    assert run("layers", "--format", "json", db="copy.gpkg").json == listed
    assert [run("layers", "--remove", name).status for name in ("Rain", "Flood")] == [1, 0]
    assert ("hazard areas deleted: 2" in run("history").out, exposures(file_store)["HIGH"]) == (True, None)
    run("undo")
    assert (run("layers", "--format", "json").json, exposures(file_store)["HIGH"]) == (listed, "Flood: 高")
