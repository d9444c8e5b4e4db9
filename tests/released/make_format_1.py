"""Writes the files of `format_1`. It runs on commit 57429bd, not on this one: see README.md."""

import csv
import gzip
import io
import json
import re
import subprocess
import sys
import tempfile
from contextlib import chdir, closing, redirect_stdout
from pathlib import Path

OUT = Path(__file__).resolve().parent / "format_1"
SITES = ("BJ01", "BJ02", "BJ03", "BJ04", "BJ05", "BJ07", "BJ09", "BJ16", "SX02", "SX09", "SX20", "SC02", "SC03")
REGIONS = [
    ("province", "990000", "示例省", (100, 28, 120, 42)),
    ("city", "990100", "示例市", (100, 28, 120, 42)),
    ("county", "990101", "示例西县", (100, 28, 108, 42)),
    ("county", "990102", "示例东县", (108, 28, 120, 42)),
]
PASSWORD = "an invented password"
_STATE = "tier grade verdict damage complete surveyed_on members members_a members_b members_c members_d"
_SITE = "code name level world_heritage category period address region parent site_class lon lat extra"
_BUILDING = "site building building_name structure built_year storeys lon lat"
LISTS = {
    "sites": f"{_SITE} {_STATE} buildings",
    "buildings": f"{_BUILDING} {_STATE}",
    "buildings --as-of 2024-12-31": f"building {_STATE}",
    "priorities": "building tier",
    "summary --by county": "region name sites tier_1 tier_2 tier_3 tier_4",
    "history": "id at author action source undoes undone_by counts",
    "event list": "code name date",
    "user list": "name role region token",
}
"""Of each list, the stated facts and the stored grades. Wording, and what is worked out when asked, may improve."""


def guji(*arguments, typed=""):
    from guji.cli import main

    sys.stdin = io.StringIO(typed)
    with redirect_stdout(io.StringIO()) as out:
        assert main(["--lang", "en", *map(str, arguments)]) == 0, arguments
    return out.getvalue()


def invented_boundaries(db):
    import pandas as pd
    import shapely

    from inventory import schema, store

    rows = pd.DataFrame(REGIONS, columns=["division", "code", "name", "geom"]).assign(created_in=0, changed_in=0)
    store.store_of(db).insert(db, schema.regions, rows.assign(geom=[shapely.box(*box) for box in rows["geom"]]))
    border = pd.DataFrame({"kind": ["border"], "geom": [shapely.box(*REGIONS[0][3]).boundary]})
    store.store_of(db).insert(db, schema.borders, border)


def part_of_the_sample(sample):
    """Writes the sample's files with only some of its invented sites."""
    for name in ("sites.csv", "buildings.csv", "readings.csv", "repairs.csv"):
        header, *rows = csv.reader((sample / name).read_text("utf-8-sig").splitlines())
        rows = [["990102" if re.fullmatch(r"14\d{4}", cell) else cell for cell in row] for row in rows]
        with Path(name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *(row for row in rows if row[0][:4] in SITES)])
    surveys = [each for path in sorted(sample.glob("surveys-*.json")) for each in json.loads(path.read_bytes())]
    kept = [each for each in surveys if any(f'"{code}"' in json.dumps(each) for code in SITES)]
    Path("surveys.json").write_text(json.dumps(kept))


def fill(sample):
    """Returns the API token of the account `chief`."""
    from PIL import Image

    from inventory import attachments, editing, opening, schema, terms, writing

    part_of_the_sample(sample)
    guji("import", "sites.csv", "buildings.csv")
    guji("import", "surveys.json", "readings.csv", "repairs.csv")
    guji("import", *(sample / name for name in ("zoning.geojson", "faults.geojson", "earthquakes.csv")))
    source = "--lon 103.5 --lat 31.05 --magnitude 7.4 --zone tibet"
    guji("quake", *source.split(), "--save", "示例地震（虚构）", "--date", "2026-11-02")
    Path("revised.csv").write_text("building_code,date,member_code,bow_mm\nBJ01-01,2023-05-11,Z2,11\n")
    guji("import", "revised.csv")
    Path("renamed.csv").write_text("code,name\nSC02,改错的名称（虚构）\n", "utf-8")
    guji("import", "renamed.csv")
    guji("undo")
    guji("intervals", "1=4")
    Image.new("RGB", (8, 8), "teal").save(OUT / "photo.png")
    with closing(opening.open_store("guji.gpkg")) as store:
        with writing.writing(store, terms.Action.EDIT, "chief") as change:
            for site in ("SC02", "SC03"):
                attachments.attach(change, site, f"{site}-01", "柱.png", (OUT / "photo.png").read_bytes(), "虚构")
        with writing.writing(store, terms.Action.DELETE, "chief") as change:
            editing.delete(change, schema.sites, schema.sites.c.code == "SC03")
    Path("address.csv").write_text("code,name,address\nBJ01,栖霭寺（虚构）,示例路 1 号\n", "utf-8")
    guji("import", "address.csv")
    guji("user", "add", "chief", "--role", "admin", typed=PASSWORD)
    guji("user", "add", "西县", "--role", "surveyor", "--region", "990101", typed=PASSWORD)
    return guji("user", "token", "chief").strip()


def answers():
    from inventory import Catalogue

    lists = {
        command: [{key: row[key] for key in keys.split()} for row in rows]
        for command, keys in LISTS.items()
        for rows in [json.loads(guji(*command.split(), "--format", "json"))]
    }
    with Catalogue("guji.gpkg") as catalogue:
        appraisals = {row["building"]: catalogue.appraisal(row["building"]) for row in lists["priorities"]}
    grades = {code: {member.code: member.grade for member in each.members} for code, each in appraisals.items()}
    return {"lists": lists, "member_grades": grades}


def postgis_dump():
    from benchmarks.cluster import Cluster, postgres_programs

    with closing(Cluster(postgres_programs())) as server:
        guji("restore", OUT / "backup.zip", "--db", url := server.url("guji"))
        dump = subprocess.check_output([server.programs / "pg_dump", "--no-owner", "--rows-per-insert=100", url])
    # These lines are for psql, and are no SQL.
    return re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump)


def make():
    from inventory import bundled, regions

    regions.load_boundaries = invented_boundaries
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        token = fill(bundled.bundled("sample_data"))
        expected = json.dumps({"password": PASSWORD, "token": token, **answers()}, ensure_ascii=False)
        (OUT / "expected.json").write_text(re.sub(r"(?<=[]}],) |(?<=\[)(?={)", "\n", expected) + "\n", "utf-8")
        guji("backup", OUT / "backup.zip")
        (OUT / "catalogue.gpkg.gz").write_bytes(gzip.compress(Path("guji.gpkg").read_bytes()))
        (OUT / "postgis.sql.gz").write_bytes(gzip.compress(postgis_dump()))


if __name__ == "__main__":
    make()
