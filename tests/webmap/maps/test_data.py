"""What the live map is told."""

import numpy as np
import pytest
import shapely

from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.terms import Action
from tests.browsing import PASSWORD
from tests.records import YINGXIAN, put_sites
from tests.webmap.maps.mapped import CROWD, SITES
from webmap.maps.colourings import COLOURINGS, band_of
from webmap.maps.window import Window
from webmap.palette import FAIR, SOUND

COUNTRY = "view=70,3,140,55&zoom=4"
SHANXI = "view=112,39,114,40&zoom=9"


def labelled(client, colour, query=""):
    """Each site in northern Shanxi, with the English label of its kind."""
    rows = client.get(f"/map/points?{SHANXI}&colour={colour}&{query}").json["rows"]
    return {row[4]: COLOURINGS[colour].kinds[row[2]].label.en for row in rows}


def corners(path, step):
    return np.cumsum(np.reshape(path, (-1, 2)), axis=0) * step


def test_every_site_is_counted_in_every_colouring(mapped, client_of):
    client = client_of(mapped)
    for colour in COLOURINGS:
        rows = client.get(f"/map/points?{COUNTRY}&colour={colour}").json["rows"]
        legend = client.get(f"/map/legend?colour={colour}").json
        assert len(rows) < 12
        assert (sum(row[3] for row in rows), legend["unplaced"], sum(legend["counts"])) == (SITES - 1, 1, SITES)
        assert [row[4] for row in legend["rows"]] == ["LOST"]


def test_a_cell_keeps_its_worst_site_at_its_own_position(file_mapped, client_of):
    rows = client_of(file_mapped).get("/map/points?view=100,28,106,33&zoom=5&colour=tier").json["rows"]
    assert [row for row in rows if row[2] == 1] == [[103.55, 30.95, 1, 1]]  # C0, to be repaired
    assert sum(row[3] for row in rows if row[2] == 4) == CROWD - 1


def test_the_unexamined_never_looks_safe(file_mapped, client_of):
    client = client_of(file_mapped)
    assert labelled(client, "tier") == {"RED": "Act now", "PART": "Investigate", "GREY": "Not surveyed"}
    assert labelled(client, "grade")["PART"] == "a or b, incomplete or old"
    for colour, colouring in COLOURINGS.items():
        tones = {kind.label.en: kind.tone for kind in colouring.kinds}
        assert not {tones[label] for label in labelled(client, colour).values()} & {FAIR, SOUND}
        # A cell takes the first of its kinds, so grey must come before green.
        order = [kind.tone.name for kind in colouring.kinds]
        assert not {"fair", "sound"} & set(order[: order.index("unknown")])


@pytest.mark.parametrize(
    ("day", "age"),
    [
        ("2012-05-11", "Not surveyed"),
        ("2014-05-12", "Within 2 years"),
        ("2014-05-13", "2 to 5 years ago"),
        ("2017-05-13", "5 to 10 years ago"),
        ("2022-05-13", "Over 10 years ago"),
    ],
)
def test_survey_age_is_counted_to_the_day_in_view(file_mapped, client_of, day, age):
    assert labelled(client_of(file_mapped), "age", f"as_of={day}")["RED"] == age  # surveyed on 2012-05-12


def test_a_site_with_a_building_never_surveyed_does_not_look_recent(file_mapped, client_of):
    with writing(file_mapped, Action.EDIT, "tester") as change:
        change.insert(schema.buildings, [{"code": "RED-2", "site": "RED", "name": "示例配殿"}])
    client = client_of(file_mapped)
    assert labelled(client, "age", "as_of=2013-01-01")["RED"] == "Not surveyed"
    assert [site["name"] for site in client.get("/map/suggestions?search=配殿").json["sites"]] == [
        "示例危殿 · 示例配殿"
    ]
    assert "/?site=RED&amp;as_of=2013-01-01" in client.get("/sites/RED?as_of=2013-01-01").text


def test_an_estimate_is_hollow_and_what_was_seen_solid(file_mapped, client_of):
    # At 0.20 g a pagoda's expected damage is 2.2, which is heavy, and that of a hall of unknown type 1.9.
    hall = {"category": "building", **YINGXIAN}
    put_sites(
        file_mapped,
        {"code": "PAGODA", "name": "示例塔", **hall},
        {"code": "HALL", "name": "示例殿", **hall},
        {"code": "BAD", "name": "示例殿", "condition": "very_poor", **hall},
        {"code": "GONE", "name": "示例殿", "lost": True, **hall},
    )
    client = client_of(file_mapped)
    assert labelled(client, "risk") == {
        "RED": "Urgent",
        "BAD": "High",
        "PAGODA": "High, estimated",
        "PART": "Medium",
        "HALL": "Medium, estimated",
        "GREY": "Unknown",
    }
    assert [kind.label.en for kind in COLOURINGS["risk"].kinds if kind.tone.hollow] == [
        "High, estimated",
        "Medium, estimated",
    ]
    for query, bands in (("code=PAGODA", [0, 1]), ("code=HALL", [1, 0]), ("code=GREY", [0, 0])):
        assert list(map(len, client.get(f"/map/belts?{SHANXI}&{query}").json["traces"])) == bands
    card = client.get("/map/card?site=PAGODA&lang=en").json
    assert (card["states"], "2.2" in card["reasons"][0]) == ([["Risk", "High · Estimate", "warning-estimated"]], True)
    assert client.get("/map/card?site=GONE").json["states"] == [["Risk", "Lost", "unknown"]]


def test_what_is_incomplete_or_needs_level_2_is_in_no_share_at_risk():
    decided = [kind.tone.name for kind in COLOURINGS["verdict"].kinds if not kind.undecided]
    assert decided == ["danger", "sound"]


def test_an_intensity_lies_in_the_degree_below_it():
    assert band_of(np.array([12, 9, 8.99, 8, 7.5, 6, 5.99, np.nan])).tolist() == [0, 0, 1, 1, 2, 3, 4, 4]


def test_hazard_tells_zoning_from_history_and_the_layers_show_both(mapped, client_of):
    client = client_of(mapped)
    assert set(labelled(client, "hazard").values()) == {"Zoning: 0.20–0.30 g"}
    assert "No zoning; no list of earthquakes loaded" in client.get("/?lang=en").text
    put_sites(mapped, {"code": "RED", "region": "140000"})
    with writing(mapped, Action.IMPORT, "tester") as change:
        polygon = {"code": "P", "name": "示例区", "pga_g": 0.15, "geom": shapely.box(113.25, 39.5, 113.4, 39.6)}
        change.insert(schema.zones, [polygon, {"code": "T", "region": "510181", "pga_g": 0.4, "design_group": 2}])
        change.insert(
            schema.faults, [{"code": "F", "name": "示例断裂", "geom": shapely.LineString([(113, 39), (114, 40)])}]
        )
        change.insert(schema.earthquakes, [{"code": "E", "date": "1900", "magnitude": 8, "lon": 113.19, "lat": 39.56}])
    found = labelled(client, "hazard")
    assert (found["PART"], found["RED"]) == ("Zoning: 0.10–0.15 g", "No zoning; history: ≥IX")

    def layer(name, window=COUNTRY):
        return client.get(f"/map/layers/{name}?{window}").json["rows"]

    assert "No zoning; no strong shaking on record" in client.get("/?lang=en").text
    assert ["山西省 朔州市 应县", 0.2, 2, 1] in [row[1:] for row in layer("zoning", SHANXI)]
    zones = [["四川省 成都市 都江堰市", 0.4, 2, 0], ["示例区", 0.15, None, 2]]
    assert [row[1:] for row in layer("zoning")[-2:]] == zones
    assert [row[1] for row in layer("faults")] == ["示例断裂"]
    assert layer("earthquakes") == [[113.19, 39.56, 8, "1900 M8.0"]]
    assert not any(layer(name, "view=60,30,70,40&zoom=6") for name in ("zoning", "faults", "earthquakes"))


def test_the_filters_of_the_lists_narrow_the_map(file_mapped, client_of):
    client = client_of(file_mapped)
    for query, codes in (("level=county", {"PART"}), ("tier=1", {"RED"}), ("near=113.19,39.45,5", {"GREY"})):
        assert set(labelled(client, "tier", query)) == codes
        assert sum(client.get(f"/map/legend?{query}").json["counts"]) == 1


def test_outlines_come_when_close_even_if_the_point_is_out_of_view(file_mapped, client_of):
    client = client_of(file_mapped)
    assert client.get(f"/map/points?{SHANXI}").json["shapes"] == []
    close = client.get("/map/points?view=113.1905,39.55,113.2,39.57&zoom=16").json
    assert close["rows"] == []
    assert [(name, shape["type"]) for name, shape in close["shapes"]] == [
        ("protection_zone", "Polygon"),
        ("outline", "LineString"),
    ]


def test_regions_are_counted_one_step_down(mapped, client_of):
    client = client_of(mapped)

    def counted(query):
        found = client.get(f"/map/regions?{COUNTRY}&{query}").json
        rows = {each["code"]: (sum(each["counts"]), each["surveyed"]) for each in found["regions"]}
        return {code: row for code, row in rows.items() if row[0]}, found["elsewhere"]

    assert counted("") == ({"110000": (3, 0), "140000": (4, 2), "510000": (CROWD, 1)}, 0)
    assert counted("region=140000") == ({"140600": (3, 2)}, 1)
    assert counted("region=140600") == ({"140622": (3, 2)}, 0)
    assert counted("region=110000") == ({"110101": (3, 0)}, 0)
    assert counted("region=140622") == ({}, 3)


def test_an_account_sees_and_counts_only_its_own_region(mapped, client_of):
    accounts.add(mapped, "admin", PASSWORD, Right.ADMIN)
    accounts.add(mapped, "city", PASSWORD, Right.ADMIN, "140600")
    client = client_of(mapped)
    client.post("/sign-in", data={"name": "city", "password": PASSWORD})
    for query, sites in (("", 3), ("region=140000", 3), ("region=510000", 0), ("code=C0", 0)):
        assert sum(row[3] for row in client.get(f"/map/points?{COUNTRY}&{query}").json["rows"]) == sites
        legend = client.get(f"/map/legend?{query}").json
        assert (sum(legend["counts"]), legend["rows"]) == (sites, [])
        regions = client.get(f"/map/regions?{COUNTRY}&{query}").json
        assert (regions["most"], regions["elsewhere"]) == (sites, 0)
        assert "朔州市文物风险地图" in client.get(f"/?{query}").text
    found = client.get("/map/suggestions?search=示例").json
    assert (found["total"], {site["code"] for site in found["sites"]}) == (3, {"RED", "PART", "GREY"})
    assert client.get("/map/suggestions?search=C0").json["sites"] == []
    assert [client.get(f"/map/card?site={code}").status_code for code in ("RED", "C0", "LOST")] == [200, 404, 404]
    assert client.get("/settings/map").status_code == client.post("/settings/map").status_code == 403


def test_suggestions_put_an_exact_match_first(file_mapped, client_of):
    client = client_of(file_mapped)

    def first(words):
        return client.get("/map/suggestions", query_string={"search": words}).json["sites"][0]["code"]

    assert [first(words) for words in ("C1", "示例11", "木塔路", "危")] == ["C1", "C11", "RED", "RED"]
    assert client.get("/map/suggestions?search=应县").json["regions"] == [["140622", "山西省 朔州市 应县"]]


def test_a_card_gives_reasons_and_links(file_mapped, client_of):
    client = client_of(file_mapped)
    card = client.get("/map/card?site=RED&lang=en").json
    assert card["states"][0] == ["Risk", "Urgent · Appraisal", "danger"]
    assert (card["step"], card["outside"]) == ([["Next step", "Make safe"]], False)
    assert client.get("/map/card?site=RED&level=county").json["outside"]
    assert card["buildings"][0]["reasons"][0] == "main member Z1 is graded d"
    assert (card["href"], card["buildings"][0]["href"]) == ("/sites/RED", "/buildings/RED-1")
    assert ["Zoning", "0.20 g"] in card["facts"]
    assert client.get("/map/card?site=RED&as_of=2000-01-01").json["notice"].startswith("Never surveyed")


def test_the_base_gains_ranks_as_it_comes_closer(store, client_of):
    client = client_of(store)
    far = client.get(f"/map/base?{COUNTRY}")
    assert [(rank, len(regions)) for rank, regions in far.json["regions"].items()] == [("province", 34)]
    assert {kind for kind, trace in far.json["borders"] if trace} >= {"border", "maritime", "undetermined"}
    assert len(far.data) < 100_000
    near = client.get(f"/map/base?{SHANXI}&focus=140622").json
    (county,) = (each for each in near["regions"]["county"] if each["name"] == "应县")
    outline = shapely.Polygon(corners(county["trace"][0], near["step"]))
    assert shapely.contains_xy(outline, [113.19, county["at"][0]], [39.56, county["at"][1]]).all()
    assert near["focus"] == county["trace"]


def test_a_trace_is_true_to_a_pixel_and_keeps_a_tiny_island():
    window = Window((100, 20, 120, 40), 6)
    disc, island = shapely.Point(110, 30).buffer(3, quad_segs=200), shapely.box(115, 25, 115.0001, 25.0001)
    (ring,), (dot,), beyond = window.traces([disc, island, shapely.box(0, 0, 1, 1)])
    assert shapely.LineString(corners(ring, window.step)).hausdorff_distance(disc.boundary) < window.pixel
    assert len(ring) / 2 < 100
    assert corners(dot, window.step)[0] == pytest.approx([115, 25], abs=window.pixel)
    assert beyond == []


def test_a_wrong_view_is_refused_and_a_strange_one_answered(file_mapped, client_of):
    client = client_of(file_mapped)
    for query in ("view=1,2,3", "view=nan,0,1,1", "view=5,0,1,1", "view=0,0,inf,1", "zoom=20", "zoom=x", "zoom=-1"):
        assert "缩放级别" in client.get(f"/map/points?{query}").text
    rows = client.get("/map/points?view=-9000,-9000,9000,9000&zoom=19&colour=none").json["rows"]
    assert sum(row[3] for row in rows) == SITES - 1
    assert client.get("/map/card?site=%00").status_code == 404
    for query in ("area=1,1,2,2,3,3", "near=1,1,1&area=50,50,51,50,51,51", "bbox=1,1,1,1", "search=无此"):
        assert client.get(f"/?{query}").status_code == 200
