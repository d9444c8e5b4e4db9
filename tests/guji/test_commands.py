import csv
import io
import subprocess
import sys
from contextlib import closing

import pytest

from inventory.access import accounts
from inventory.model.open_and_upgrade import open_store
from tests.browsing import PASSWORD
from tests.records import YINGXIAN, column, put_sites, put_surveys, survey

JSON = ("--format", "json")


def test_the_national_list_and_the_worked_example(guji, location, shared):
    db = ("--db", location)
    national = ("import", shared / "data" / "national-sites-gcj02.json", "--crs", "gcj02", "--level", "national")
    assert guji(*national, "--column", "release_id=code", *db).status == 0
    assert len(guji("sites", *db, *JSON).json) == 5150
    (pagoda,) = guji("sites", "--search", "佛宫寺释迦塔", *db, *JSON).json
    # 10 m is 0.00009° of latitude, and more than that of longitude.
    assert abs(complex(pagoda["lon"] - 113.18199, pagoda["lat"] - 39.56528)) < 0.00009
    assert (pagoda["region"], pagoda["level"], pagoda["category"]) == ("140622", "national", "building")
    summary = guji("summary", "--by", "province", *db, *JSON).json
    assert (sum(row["sites"] for row in summary), summary[0]["name"]) == (5150, "山西省")
    assert summary[-1]["region"] is None
    assert guji("import", *(shared / "examples").glob("*.json"), *db).status == 0
    shaken, first = guji("priorities", "--limit", 2, *db, *JSON).json
    assert (shaken["site"], shaken["damage"]) == ("EX-3", "C")  # graded B, with its joints at D
    assert (first["site"], first["building"], first["tier"]) == ("EX-1", "EX-1-01", 1)
    assert first["reasons"][0] == "main member S1 is graded d"


def test_lists_in_each_format_and_language(guji, file_store):
    put_sites(file_store, {"code": "S", "name": "=1+1 [bold]\x1b[2J", **YINGXIAN}, {"code": "T", "region": "140000"})
    put_surveys(file_store, survey(column(grade="d")))
    db = ("--db", file_store.name)
    assert [(row["region"], row["region_code"]) for row in guji("sites", *db, *JSON).json] == [
        ("140622", "140622"),
        (None, "140000"),
    ]
    table = guji("--lang", "zh", *db, "priorities").out
    assert all(words in table for words in ("立即处置", "主要构件 Z1 为 d 级", "本系统规则", "=1+1 [bold]"))
    assert "\x1b" not in table
    assert "Not surveyed" in guji("sites", *db).out
    rows = list(csv.DictReader(io.StringIO(guji("sites", *db, "--region", "应县", "--format", "csv").out)))
    assert [row["name"][:5] for row in rows] == ["'=1+1"]
    assert [row["code"] for row in guji("survey-first", *db, *JSON).json] == ["T"]
    assert guji("buildings", *db, "--as-of", "2020-01-01", *JSON).json[0]["coverage"] == "never"
    assert guji("sites", *db, "--search", "无", *JSON).json == []


def test_history_and_undo(guji, file_store):
    put_sites(file_store, {"code": "S"})
    put_sites(file_store, {"code": "S", "name": "改名"})
    db = ("--db", file_store.name)
    assert "Name: S → 改名" in guji("history", 2, *db).out
    assert guji("undo", 1, *db).status == 1
    assert "`guji undo 3` brings it back" in guji("undo", *db).out
    assert [(row["id"], row["undone_by"]) for row in guji("history", *db, *JSON).json] == [(3, None), (2, 3), (1, None)]
    assert "Nothing" not in guji("history", *db).out
    assert guji("reassess", *db, *JSON).json == []


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["sites"], 1, "There is no catalogue at guji.gpkg"),
        (["sites", "--lang", "zh"], 1, "没有名录"),
        (["sites", "--db", "postgresql://guji:secret@[/"], 1, "database"),
        (["sites", "--format", "xml"], 2, "--format"),
        (["summary", "--by", "street"], 2, "--by"),
        (["sites", "--lang", "fr"], 2, "--lang"),
        (["frobnicate"], 2, "No such command"),
    ],
)
def test_a_mistake_is_told_without_a_traceback(guji, tmp_path, arguments, status, words):
    ran = guji(*arguments)
    assert (ran.status, ran.out) == (status, "")
    assert words in ran.err
    assert "secret" not in ran.err
    assert list(tmp_path.iterdir()) == []


def test_help_imports_nothing_heavy():
    script = "import sys; from guji.cli import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "pandas", "pydantic", "sqlalchemy", "flask", "rich"} & set(loaded)


def test_accounts(guji, geopackage, monkeypatch):
    db = ("--db", location := geopackage.new())

    def user(*arguments, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
        return guji("user", *arguments, *db)

    assert "until there is an administrator" in guji("serve", "--proxy", "127.0.0.1", "--port", 0, *db).err
    assert "at least 10" in user("add", "chief", "--role", "admin", password="short").err
    assert user("add", "chief", "--role", "admin").status == user("add", "县局", "--region", "应县").status == 0
    assert "already" in user("add", "chief").err
    assert "last administrator" in user("remove", "chief").err
    assert "last administrator" in user("set", "chief", "--role", "viewer").err
    assert (
        user("set", "县局", "--role", "surveyor").status == user("password", "县局", password="0123456789").status == 0
    )
    token = user("token", "县局").out.strip()
    with closing(open_store(location)) as store, store.read() as catalogue:
        account = accounts.with_token(catalogue, token)
        assert (account.name, account.role, account.region) == ("县局", "surveyor", "140622")
        assert accounts.with_password(catalogue, "县局", "0123456789") == account
        assert accounts.with_password(catalogue, "县局", PASSWORD) is None
        assert token not in str(catalogue.exec_driver_sql("SELECT * FROM accounts").all())
    assert user("remove", "县局").status == 0
    assert [row["name"] for row in user("list", *JSON).json] == ["chief"]


def test_the_demo_has_a_catalogue_of_its_own_and_never_mixes_with_real_sites(guji, tmp_path, file_store):
    assert "Act now" in guji("demo", "--no-serve").out
    assert not (tmp_path / "guji.gpkg").exists()
    before = guji("history", "--db", "guji-demo.gpkg", *JSON).json
    assert guji("demo", "--no-serve").status == 0
    assert guji("history", "--db", "guji-demo.gpkg", *JSON).json == before
    put_sites(file_store, {"code": "REAL"})
    assert "must not mix" in guji("demo", "--no-serve", "--db", file_store.name).err
