from contextlib import closing

from sqlalchemy import text

from inventory.derived.checks import check
from inventory.model.open_and_upgrade import connect, migrate, open_store
from inventory.store.columns import to_json
from tests.records import site_rows

KEPT = {
    "A": {"保存状况": "濒危", "所在乡镇": "东乡", "估算经费（万元）": "35"},
    "B": {"保存现状": "差"},
    "C": {"保存状况": "说不清"},
    "D": {"保存状况": "已消失"},
}


def test_an_older_catalogue_gets_its_facts_zoning_and_risk_on_opening(tmp_path):
    path, told = tmp_path / "old.gpkg", []
    with closing(connect(path, create=True)) as old, old.write() as db:
        migrate(db, old, "0001")
        db.execute(text("INSERT INTO change_sets (id, at, author, action) VALUES (1, '2026-01-05', 'a', 'import')"))
        insert = text(
            "INSERT INTO sites (code, name, category, region, extra, created_in, changed_in) "
            "VALUES (:code, '庙', 'building', '140622', :extra, 1, 1)"
        )
        db.execute(insert, [{"code": code, "extra": to_json(extra)} for code, extra in KEPT.items()])
    with closing(open_store(path, tell=told.append)) as store:
        rows = site_rows(store, lost=None)
        with store.read() as db:
            assert [each.check for each in check(db) if each.faults] == []
    assert {code: row["extra"] for code, row in rows.items()} == KEPT
    assert [row["risk"] for row in rows.values()] == ["urgent", "high", "medium", None]
    assert [rows["A"][name] for name in ("township", "cost", "zone_pga_g")] == ["东乡", 350_000, 0.2]
    assert "保存状况 that were not understood" in told[-1].en
