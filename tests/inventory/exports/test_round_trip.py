"""A site export imports back unchanged."""

import pytest
from sqlalchemy import select

from inventory.importers import import_files
from inventory.imports import Options, RefusedError
from inventory.model import schema

FILES = [
    *[(name, language) for name in ("a.xlsx", "a.csv") for language in ("en", "zh")],
    *[(name, "zh") for name in ("a.gpkg", "a.geojson", "a.kml", "名录 #1.shp", "a.shp.zip")],
]


def stated(store):
    columns = [
        column
        for column in schema.stated(schema.sites)
        if column.name not in ("id", "uuid", "created_in", "changed_in")
    ]
    with store.read() as db:
        return [dict(row) for row in db.execute(select(*columns).order_by(schema.sites.c.code)).mappings()]


@pytest.mark.parametrize(("name", "language"), FILES)
def test_sites_come_back_as_they_were(name, language, exported, filled, file_store):
    path = exported(name, language=language)
    again = import_files(filled, [path], Options(dry_run=True), "test")
    assert [(part.added, part.changed, part.unchanged) for part in again.parts] == [(0, 0, 5)]
    # The one warning is of the site in England.
    assert ["no county of China" in warning.text.en for warning in again.warnings] == [True]
    import_files(file_store, [path], Options(), "test")
    assert stated(file_store) == stated(filled)


def test_kml_of_sites_that_were_never_surveyed(exported, filled):
    (part,) = import_files(filled, [exported("a.kml", coverage=("never",))], Options(dry_run=True), "test").parts
    assert (part.changed, part.unchanged) == (0, 3)


def test_a_cut_value_is_never_taken_for_the_whole(exported, filled):
    path = exported("a.shp")
    path.with_suffix(".long.csv").unlink()
    with pytest.raises(RefusedError, match="cut short by an export"):
        import_files(filled, [path], Options(dry_run=True), "test")


@pytest.mark.parametrize(
    ("what", "name", "language", "holds"),
    [
        *(("buildings", name, language, ["buildings"]) for name, language in (FILES[0], FILES[3], *FILES[6:8])),
        ("members", "a.csv", "en", ["buildings"]),
        ("priorities", "a.gpkg", "en", ["buildings"]),
        *(("survey-first", name, "zh", ["sites"]) for name in ("a.xlsx", "a.geojson", "a.kml")),
        ("summary", "a.xlsx", "zh", []),
    ],
)
def test_every_other_export_comes_back_and_changes_nothing(what, name, language, holds, exported, filled):
    parts = import_files(filled, [exported(name, what, language)], Options(dry_run=True), "test").parts
    assert [(part.what.en, part.added, part.changed, list(part.kept)) for part in parts] == [
        (each, 0, 0, []) for each in holds
    ]
