"""A file of tiles as the base. Each file here is red west of one meridian and north of one parallel, else blue."""

import gzip
import math
import shutil
import sqlite3
import subprocess
from contextlib import closing
from io import BytesIO

import pytest
from PIL import Image
from pyproj import Transformer

from grading.errors import GujiError
from tests.stores import need
from webmap.maps.tile_files import pyramid

RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)
LON, LAT = 113.19, 39.56


def quartered(size=512):
    picture = Image.new("RGBA", (size, size), BLUE)
    picture.paste(RED, (0, 0, size // 2, size // 2))
    picture.save(data := BytesIO(), "PNG")
    return data.getvalue()


def mbtiles(path, *tiles):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        db.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return path


def colour(data, x, y):
    """To the nearest pure colour, since a JPEG is not exact."""
    return tuple(255 * (part > 127) for part in Image.open(BytesIO(data)).convert("RGBA").getpixel((x, y)))


def test_mbtiles_count_rows_from_the_south_and_fill_the_zooms_they_lack(tmp_path):
    # At zoom 2 the row 1 from the north is 2 from the south. It spans 90° to 180° E, and 0° to 66.5° N.
    found = pyramid(mbtiles(tmp_path / "底图 #1.mbtiles", (2, 3, 2, quartered(256))))
    assert (found.closest_zoom, found.bounds) == (2, pytest.approx((90, 0, 180, 66.51), abs=0.01))
    assert found.tile(2, 3, 1) == quartered(256)
    assert colour(found.tile(2, 3, 2), 128, 128)[3] == 0
    assert [colour(found.tile(1, 1, 0), x, x) for x in (64, 160, 224)] == [(0, 0, 0, 0), RED, BLUE]


@pytest.mark.parametrize(("system", "half"), [("EPSG:3857", 2000), ("EPSG:4490", 0.02), ("EPSG:4547", 2000)])
def test_a_geopackage_in_any_system_is_true_to_two_pixels(tmp_path, system, half):
    (tmp_path / "in.png").write_bytes(quartered())
    x, y = Transformer.from_crs(4326, system, always_xy=True).transform(LON, LAT)
    placing = ["-a_srs", system, "-a_ullr", *map(str, (x - half, y + half, x + half, y - half))]
    gdal = need(shutil.which("gdal_translate"), "GDAL's programs", "gdal-bin")
    subprocess.run([gdal, "-q", "-co", "TILE_FORMAT=PNG", *placing, "in.png", "out.gpkg"], cwd=tmp_path, check=True)
    found = pyramid(tmp_path / "out.gpkg")
    # 4 km in 512 pixels is about 8 m, and so is a pixel of zoom 14 here.
    assert found.closest_zoom in (14, 15)
    across, down = (LON + 180) / 360 * 2**22, (1 - math.asinh(math.tan(math.radians(LAT))) / math.pi) / 2 * 2**22

    def at(right, below):
        (column, x), (row, y) = divmod(int(across) + right, 256), divmod(int(down) + below, 256)
        return colour(found.tile(14, column, row), x, y)

    assert [at(-2, -20), at(2, -20), at(-20, -2), at(-20, 2), at(900, 0)] == [RED, BLUE, RED, BLUE, (0, 0, 0, 0)]


def test_a_file_that_will_not_do_is_refused_with_its_cause(tmp_path, file_store):
    (tmp_path / "text.mbtiles").write_text("no database" * 20)
    for path, cause in (
        (tmp_path / "absent.mbtiles", "no such file"),
        (tmp_path, "no such file"),
        (tmp_path / "text.mbtiles", "damaged"),
        (mbtiles(tmp_path / "empty.mbtiles"), "holds no tiles"),
        (mbtiles(tmp_path / "vector.mbtiles", (0, 0, 0, gzip.compress(b"lines"))), "Vector tiles"),
        (file_store.path, "holds no tiles"),
    ):
        with pytest.raises(GujiError, match=cause):
            pyramid(path)


def test_the_server_gives_the_tiles_of_the_file_that_is_set(guji, file_store, client_of, tmp_path):
    client, path = client_of(file_store), mbtiles(tmp_path / "m.mbtiles", (2, 3, 2, quartered(256)))
    assert client.get("/map/tile?z=2&x=3&y=1").status_code == 404
    assert client.post("/settings/map", data={"service": "tilefile", "file_path": "a\0b"}).status_code == 400
    assert guji("tiles", "--file", "m.mbtiles", "--db", file_store.name).out == f"Tiles: {path}\n"
    assert client.get("/map/tile?z=2&x=3&y=1").data == quartered(256)
    assert [client.get(f"/map/tile?{query}").status_code for query in ("z=2&x=4&y=1", "z=99&x=0&y=0", "")] == [404] * 3
    path.unlink()
    assert (client.get("/settings/map").status_code, client.get("/map/tile?z=2&x=3&y=1").status_code) == (200, 400)
