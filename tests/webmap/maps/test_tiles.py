"""The tile service as a setting. The only service that is ever asked is one of the test's own."""

import io
import math
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import prcoords
import pytest
from PIL import Image
from playwright.sync_api import expect

from grading.errors import GujiError
from inventory.edits.transaction import writing
from inventory.model.terms import Action
from tests.webmap.maps.mapped import settled
from webmap.maps.tiles import Tianditu, Xyz, set_tiles, tiles_of

KEY = "0123456789abcdef" * 2


@pytest.fixture
def tile_server():
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), "white").save(picture, "PNG")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b'{"msg": "wrong key"}' if "key=wrong" in self.path else picture.getvalue())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    "address",
    [
        "",
        "tiles.example/{z}/{x}/{y}",
        "ftp://tiles.example/{z}/{x}/{y}",
        "https://tiles.example/{z}/{x}",
        "https://tiles.example/{z}/{x}/{y}/{key}",
        "https://tiles.example;script-src/{z}/{x}/{y}",
        "https://*.example/{z}/{x}/{y}",
        "https://user@tiles.example/{z}/{x}/{y}",
        "https://tiles.example/{z}/{x}/{y}\n",
    ],
)
def test_an_address_that_is_not_of_tiles_is_refused(address):
    with pytest.raises(GujiError, match="must look like"):
        Xyz(address)


def test_the_hosts_are_those_of_the_address():
    assert Xyz("http://t{s}.example:81/m?x={x}&y={-y}&z={z}", "12").hosts == {
        "http://t1.example:81",
        "http://t2.example:81",
    }
    ground, names = Tianditu(KEY, "imagery").layers
    assert ("/img_w/" in ground.address, "/cia_w/" in names.address, ground.gcj02) == (True, True, False)
    assert ground.address.endswith(f"TILEMATRIX={{z}}&TILEROW={{y}}&TILECOL={{x}}&tk={KEY}")


def test_only_a_page_with_a_map_may_load_tiles_and_only_while_they_are_set(mapped, client_of):
    client = client_of(mapped)

    def pictures(path):
        return client.get(path).headers["Content-Security-Policy"].split("; ")[1].split()[4:]

    refused = client.post("/settings/map", data={"service": "tianditu", "key": "short", "style": "vector"})
    assert (refused.status_code, "32 位" in refused.text, 'value="short"' in refused.text) == (400, True, True)
    assert pictures("/") == []
    client.post("/settings/map", data={"service": "tianditu", "key": KEY, "style": "vector"})
    assert pictures("/") == pictures("/sites/RED") == [f"https://t{n}.tianditu.gov.cn" for n in range(8)]
    assert pictures("/priorities") == []
    client.post("/settings/map", data={"service": "none"})
    assert pictures("/") == []


def test_the_command_sets_shows_and_clears_them(guji, file_store):
    def run(*arguments):
        return guji("tiles", "--db", file_store.name, *arguments)

    address = "https://tiles.example/{z}/{x}/{y}.png"
    assert run("--xyz", address, "--gcj02", "--closest-zoom", 16).status == 0
    assert run().out == f"Tiles: {address} (GCJ-02)\n"
    assert [run(*wrong).status for wrong in (["--xyz", "x"], ["--tianditu", "x"], ["--off", "--xyz", address])] == [
        1,
        1,
        2,
    ]
    with file_store.read() as db:
        assert tiles_of(db) == Xyz(address, gcj02=True, closest_zoom=16)
    assert run("--off").out.startswith("No tiles")


@pytest.mark.parametrize("gcj02", [False, True])
def test_a_site_stands_on_its_own_pixel_of_the_tiles(file_mapped, serve, page, tile_server, gcj02):
    server = serve(file_mapped)
    page.goto(f"{server}/settings/map")
    page.check("[value=xyz]")
    page.fill("#address", tile_server + "/{z}/{x}/{y}.png")
    page.fill("#credit", "<b>示例</b>")
    page.set_checked("[name=gcj02]", gcj02)
    page.click("form.panel button")
    expect(page.locator(".leaflet-control-attribution")).to_have_text("<b>示例</b>")
    page.goto(f"{server}/?at=113.19,39.56,18")
    settled(page)
    # At zoom 18 a pixel is half a metre, and the offset over a thousand pixels.
    lat, lon = prcoords.wgs_gcj((39.56, 113.19)) if gcj02 else (39.56, 113.19)
    x, y = (lon + 180) / 360 * 2**18, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**18
    tile = page.locator(f'.tiled img[src$="/18/{int(x)}/{int(y)}.png"]').bounding_box()
    spot = page.locator(".spot").bounding_box()
    found = (spot["x"] + spot["width"] / 2 - tile["x"], spot["y"] + spot["height"] / 2 - tile["y"])
    assert found == pytest.approx((x % 1 * 256, y % 1 * 256), abs=1)
    page.check("text=隐藏瓦片底图")
    expect(page.locator(".leaflet-tile")).to_have_count(0)


def test_a_wrong_key_is_said_and_leaves_the_maps_own_names(file_mapped, serve, page, tile_server):
    with writing(file_mapped, Action.EDIT, "tester") as change:
        set_tiles(change, Xyz(tile_server + "/{z}/{x}/{y}?key=wrong"))
    page.goto(f"{serve(file_mapped)}/?at=113.19,39.56,10")
    expect(page.locator(".failure")).to_contain_text("可能是密钥或地址有误")
    expect(page.locator(".name", has_text="应县")).to_be_visible()
    page.check("text=隐藏瓦片底图")
    settled(page)
