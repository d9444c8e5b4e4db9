"""Tells what kind of file this is, by its content first, and hands it to its reader."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from grading.text import Text
from inventory.files import limits, markup, overflow
from inventory.files.archives import open_archive, unpack
from inventory.files.delimited import delimited_table
from inventory.files.documents import json_tables, load_json
from inventory.files.grids import Known
from inventory.files.kml import kml_table
from inventory.files.layers import DRIVERS, layer_tables
from inventory.files.tables import Table
from inventory.files.workbooks import Sheet, read_sheets

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".et", ".ods", ".json", ".jsonl", ".geojson"),
    *(".shp", ".gpkg", ".kml", ".kmz", ".gdb", ".gmt", ".zip", ".docx", ".htm", ".html", ".mht"),
)

_DOCUMENTS = (".docx", ".htm", ".html", ".mht")
_WORKBOOKS = ("xls", "xlsx", "ods")
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "xls",
    b"\x00\x00\x27\x0a": "Shapefile",
    b"SQLite format 3\0": "GeoPackage",
    b"# @VGMT": "GMT",
}
_HTML = re.compile(rb"(?i)<(!doctype html|html|body|meta|table)\b")
_EXCEL_XML = b"urn:schemas-microsoft-com:office:spreadsheet"
_OLD_WORD = Text(
    "this is a document in Word's old format; open it in Word or WPS and save it as .docx",
    "这是旧版 Word 文档，请用 Word 或 WPS 打开后另存为 .docx",
)
_UNKNOWN = Text(
    "Guji does not read this kind of file; save it as CSV, Excel, Word, JSON, GeoJSON, Shapefile, GeoPackage or KML",
    "不支持这种文件，请另存为 CSV、Excel、Word、JSON、GeoJSON、Shapefile、GeoPackage 或 KML",
)


@dataclass
class Source:
    """An open file. Each view of it is read when first asked for."""

    path: Path
    format: str
    """CSV, JSON (also GeoJSON), KML, ShakeMap, zip, a kind of workbook, or one of `DRIVERS` or `markup.FORMATS`."""
    known: Known
    encoding: str | None = None
    packed: list[Source] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.path.name

    @cached_property
    def sheets(self) -> list[Sheet]:
        """A workbook's sheets, hidden ones too. Empty for any other file."""
        return read_sheets(self.path, self.format) if self.format in _WORKBOOKS else []

    @cached_property
    def document(self) -> Any:
        """The whole of a JSON file, or None. It takes ten times the file's size in memory."""
        return load_json(self.path, self.encoding) if self.format == "JSON" else None

    @cached_property
    def tables(self) -> list[Table]:
        """Every sheet, layer or list of records, whether or not it holds anything that we know."""
        match self.format:
            case "zip":
                return [table for source in self.packed for table in source.tables]
            case "CSV":
                return [delimited_table(self.path, self.known, self.encoding)]
            case "JSON":
                return json_tables(self.path, self.known, self.encoding)
            case "ShakeMap":
                return []
            case "KML":
                return [kml_table(self.path, self.encoding)]
            case kind if kind in markup.FORMATS:
                return markup.markup_tables(self.path, kind, self.known, self.encoding)
            case kind if kind in _WORKBOOKS:
                wholes = [row for sheet in self.sheets if sheet.name in overflow.SHEET for row in sheet.rows()]
                lists = (sheet.table(self.known) for sheet in self.sheets if sheet.name not in overflow.SHEET)
                return [overflow.made_whole(table, wholes) for table in lists]
            case "Shapefile":
                tables = layer_tables(self.path, self.format, self.encoding)
                return [overflow.made_whole(table, overflow.beside(self.path)) for table in tables]
        return layer_tables(self.path, self.format, self.encoding)


@contextmanager
def open_source(path: Path, known: Known = lambda cell: False, encoding: str | None = None) -> Iterator[Source]:
    """Open a file of any format that we read. `known` (see `vocabulary`) helps to find header rows."""
    source = Source(path, _format(path), known, encoding)
    # pyogrio takes these signs in a path for the syntax of an archive or an address.
    misleads = source.format in DRIVERS and re.search("[!;#?]", str(path.absolute()))
    if source.format != "zip" and not misleads:
        yield source
        return
    with TemporaryDirectory(prefix="guji-", ignore_cleanup_errors=True) as scratch:
        if misleads:
            source.path = _copied(path, Path(scratch))
        else:
            source.packed = list(_unpacked(source, Path(scratch)))
        yield source


def _copied(path: Path, folder: Path) -> Path:
    """A copy of a GIS file and its companions under a plain name."""
    stem = re.sub("[!;#?]", "_", path.stem)
    for part in path.parent.iterdir():
        if part.stem == path.stem or part == path.with_suffix(overflow.SUFFIX):
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, folder / (stem + part.name[len(stem) :]))
    return folder / (stem + path.suffix)


def _unpacked(archive: Source, scratch: Path) -> Iterator[Source]:
    # A geodatabase may be zipped without its folder, and GDAL knows one by the folder's name.
    with open_archive(archive.path) as opened:
        unpack(archive.path, scratch / ("packed.gdb" if "a00000001.gdbtable" in opened.namelist() else "packed"))
    members = [member for member in sorted(scratch.rglob("*")) if member.suffix.lower() in {*SUFFIXES} - {".txt"}]
    members = [member for member in members if not member.name.endswith(overflow.SUFFIX)]
    # A .txt in an archive is its read-me, and so is a document beside other files.
    members = [member for member in members if member.suffix.lower() not in _DOCUMENTS] or members
    if not members:
        raise limits.refusal(archive.name, _UNKNOWN)
    for member in members:
        if (kind := _format(member)) == "zip":
            nested = Text("it holds another archive; unpack it first", "压缩包内还有压缩包，请先解压")
            raise limits.refusal(archive.name, nested)
        yield Source(member, kind, archive.known, archive.encoding)


def _format(path: Path) -> str:
    if path.suffix.lower() == ".gdb" and (path / "a00000001.gdbtable").is_file():
        return "File Geodatabase"
    if path.is_dir():
        raise limits.refusal(path.name, Text("this is a folder; name the files in it", "这是文件夹，请指定其中的文件"))
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except FileNotFoundError:
        raise limits.refusal(str(path), Text("there is no such file", "文件不存在")) from None
    except OSError as error:
        cause = Text("the file cannot be opened ({why})", "无法打开文件（{why}）")
        raise limits.refusal(str(path), cause.format(why=error.strerror)) from None
    limits.within(path.name, Text("the size in bytes", "文件字节数"), path.stat().st_size, limits.FILE_BYTES)
    if not start.strip():
        raise limits.refusal(path.name, Text("the file is empty", "文件是空的"))
    if start.startswith(b"PK\x03\x04"):
        with open_archive(path) as archive:
            names = set(archive.namelist())
        if "word/document.xml" in names:
            return "Word"
        return "xlsx" if any(name.startswith("xl/") for name in names) else "ods" if "content.xml" in names else "zip"
    signed = next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), None)
    if signed == "xls" and path.suffix.lower() in (".doc", ".wps"):
        raise limits.refusal(path.name, _OLD_WORD)
    return signed or _text_format(path, start)


def _text_format(path: Path, start: bytes) -> str:
    suffix = path.suffix.lower()
    is_disguised = suffix == ".xlsx" and (_HTML.search(start) or _EXCEL_XML in start)
    if suffix in (".shp", ".gpkg", ".gmt", ".zip", ".kmz", ".xlsx", ".ods", ".docx") and not is_disguised:
        raise limits.damaged(path.name, suffix)
    if suffix not in SUFFIXES and (b"\0\0" in start or start.startswith((b"%PDF", b"\x1f\x8b", b"Rar!", b"7z"))):
        raise limits.refusal(path.name, _UNKNOWN)
    words = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if words.startswith(b"<"):
        if b"<shakemap_grid" in words:
            return "ShakeMap"
        if b"<kml" in words or suffix == ".kml":
            return "KML"
        if _EXCEL_XML in words and b"<html" not in words.lower():
            return "Excel XML"
        if _HTML.search(words):
            return "HTML"
        raise limits.refusal(path.name, _UNKNOWN)
    if words.upper().startswith(b"MIME-VERSION"):
        return "HTML"
    opens_json = re.match(rb"{|\[\s*[{\[]", words)
    return "JSON" if "json" in suffix or opens_json else "CSV"
