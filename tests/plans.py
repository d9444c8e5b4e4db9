"""An invented county with a register and no survey. Its sites are ruins, so only the register sets their risk."""

import tempfile
from pathlib import Path

from inventory.importers import import_files
from inventory.imports import Options

COUNTY = "140622"
REGISTER = """编号,名称,保护级别,类别,年代,乡镇,经度,纬度,保存状况,所有权,估算经费（万元）
A,甲遗址,省保,古遗址,明,金城镇,113.19,39.56,濒危,国有,80
B,乙遗址,县保,古遗址,明至清,金城镇,113.20,39.55,濒危,集体,50
C,丙遗址,县保,古遗址,清乾隆,下社镇,113.25,39.50,差,集体,15
D,丁遗址,未定级,古遗址,1368-1644,下社镇,113.26,39.51,差,集体,
E,戊遗址,未定级,古遗址,,下社镇,113.27,39.52,好,,
"""
ELSEWHERE = "FAR,别处遗址,省保,古遗址,,,103.62,31.0,濒危,,9\n"


def fill(store):
    with tempfile.TemporaryDirectory() as folder:
        (register := Path(folder, "register.csv")).write_text(REGISTER + ELSEWHERE, "utf-8")
        import_files(store, [register], Options(), "tester")
