"""Runs the main jobs from the zip, under Wine, in a folder with a Chinese name and a space."""

import json
import os
import re
import shutil
import subprocess
import zipfile
from contextlib import contextmanager

import pytest

from tests.browsing import chromium, watched
from windows.build import ZIP

REGISTER = """编号,名称,级别,类别,经度,纬度,保存状况
X1,虚构关帝庙,县保,古建筑,113.19,39.56,濒危
X2,虚构𠮷祥塔,县保,古建筑,113.2,39.5,好
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(outer := tmp_path_factory.mktemp("zip") / "文物 保护")
    python = outer / "Guji" / "python"
    # Two things that Windows has and Wine lacks: WMI, and the library from which Rust takes random numbers.
    (python / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)
    (outer / "forward.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    subprocess.run(["x86_64-w64-mingw32-as", "-o", "empty.o", os.devnull], cwd=outer, check=True)
    link = ["x86_64-w64-mingw32-ld", "--shared", "-e", "0", "-o", python / "bcryptprimitives.dll"]
    subprocess.run([*link, "empty.o", "forward.def"], cwd=outer, check=True)
    yield python.parent
    shutil.rmtree(outer)


@pytest.fixture(scope="module")
def wine(folder, tmp_path_factory):
    """`with wine("guji.cmd", ...) as process`, on a Chinese Windows 10 that has no browser."""
    environment = {
        "PATH": os.environ["PATH"],
        "WINEPREFIX": str(tmp_path_factory.mktemp("wine")),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winebrowser.exe=",
        "LANG": "zh_CN.UTF-8",
        "LC_CTYPE": "C.UTF-8",
    }
    subprocess.run(["winecfg", "-v", "win10"], env=environment, check=True, capture_output=True)

    @contextmanager
    def start(*command):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(["wine", "cmd", "/c", *command], cwd=folder, env=environment, **pipes)
        try:
            yield process
        finally:
            if process.poll() is None:
                subprocess.run(["wineserver", "--kill"], env=environment)
                process.wait()

    return start


@pytest.fixture(scope="module")
def guji(wine):
    def run(*arguments, status=0):
        with wine("guji.cmd", *arguments) as process:
            out, err = process.communicate(timeout=300)
        assert process.returncode == status, err.decode("gb18030", "replace")
        return out or err

    return run


def test_a_double_click_offers_the_sample_and_takes_a_register(wine, guji, folder):
    (register := folder / "名录 一.csv").write_text(REGISTER, "gb18030")
    with wine("Start Guji.cmd") as server, chromium() as browser, watched(browser) as page:
        address, port = next(
            found.groups() for line in server.stdout if (found := re.search(rb"(http://[\d.]+:(\d+)/)", line))
        )
        page.set_default_timeout(180_000)
        page.goto(address.decode())
        page.get_by_role("link", name="查看示例").click()
        page.locator(".leaflet-container").wait_for()
        page.goto(address.decode())
        page.set_input_files("[type=file]", register)
        page.locator("button[value=import]").click()
        page.get_by_text("1 号变更集").wait_for()
        page.goto(f"{address.decode()}sites")
        assert page.get_by_role("link", name="虚构𠮷祥塔").is_visible()
        assert b"--port" in guji("serve", "--port", port.decode(), status=1)


def test_the_main_jobs(guji, folder):
    db = ("--db", "示例 名录.gpkg")
    guji("demo", "--no-serve", *db)
    first, *_ = priorities = json.loads(guji("priorities", "--format", "json", *db))
    assert first["tier"] == 1
    (folder / "名录 二.csv").write_text(REGISTER, "gb18030")
    guji("import", "名录 二.csv", *db)
    risks = json.loads(guji("risks", "--code", "X1", "--format", "json", *db))
    assert [(each["name"], each["risk"]) for each in risks] == [("虚构关帝庙", "urgent")]
    guji("report", first["building"], "鉴定 报告.docx", *db)
    guji("template", "勘查 表.xlsx", *db)
    for name in ("名单.xlsx", "名单.gpkg", "名单.shp"):
        guji("export", name, *db)
    guji("map", "地图.html", *db)
    assert all((folder / name).stat().st_size > 5000 for name in ("鉴定 报告.docx", "名单.xlsx", "地图.html"))
    guji("backup", "备份.zip", *db)
    guji("restore", "备份.zip", "--db", "恢复.gpkg")
    guji("check", "--db", "恢复.gpkg")
    assert json.loads(guji("priorities", "--format", "json", "--db", "恢复.gpkg")) == priorities
