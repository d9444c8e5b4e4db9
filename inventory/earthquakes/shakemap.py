"""Reads USGS ShakeMap's own two formats: the grid in XML, and the rupture as text."""

from __future__ import annotations

import datetime as dt
import io
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import ElementTree

from grading.text import Text
from inventory.derived.quake_sources import Gridded
from inventory.files import limits, read_text

GRID_BYTES = 200 * 1024**2
RUPTURE_BYTES = 5 * 1024**2
RUPTURE_SUFFIXES = (".txt", ".dat")
_MOST_TAGS = 2000
_SIZE = Text("the size in bytes", "文件字节数")

_NO_INTENSITY = Text(
    "the grid has no LON, LAT and MMI columns; use grid.xml", "网格缺少 LON、LAT 或 MMI 列，请使用 grid.xml"
)
_IRREGULAR = Text(
    "the points do not fill the grid that the file describes; it may be cut short",
    "网格点与文件声明的网格不符，文件可能不完整",
)
_OUT_OF_RANGE = Text("the grid has intensities outside 0 to 12", "网格中有 0 至 12 以外的烈度")
_NOT_A_POINT = Text(
    "each line should be a longitude and a latitude, with or without a depth", "每行应为经度、纬度，其后可带深度"
)


def read_grid(path: Path) -> Gridded:
    """The intensities of a `grid.xml`."""
    limits.within(path.name, _SIZE, path.stat().st_size, GRID_BYTES)
    data = path.read_bytes()
    try:
        if data.count(b"<") > _MOST_TAGS:
            raise ValueError
        root = ElementTree.fromstring(data, forbid_dtd=True)
        return _grid(path.name, root)
    except (ParseError, ValueError, LookupError, StopIteration):
        raise limits.damaged(path.name, "ShakeMap grid.xml") from None


def _grid(file: str, root: Element) -> Gridded:
    fields = {each.attrib["name"].upper(): int(each.attrib["index"]) - 1 for each in root.iterfind("{*}grid_field")}
    specification = next(root.iterfind("{*}grid_specification")).attrib
    if not fields.keys() >= {"LON", "LAT", "MMI"}:
        raise limits.refusal(file, _NO_INTENSITY)
    rows, columns = int(specification["nlat"]), int(specification["nlon"])
    text = (next(root.iterfind("{*}grid_data")).text or "").strip()
    if not text or min(rows, columns) < 2 or sorted(fields.values()) != list(range(len(fields))):
        raise ValueError
    table = np.loadtxt(io.StringIO(text), ndmin=2, comments=None)
    if table.shape != (rows * columns, len(fields)):
        raise limits.refusal(file, _IRREGULAR)
    table = table.reshape(rows, columns, -1)
    table = table[::-1] if table[0, 0, fields["LAT"]] > table[-1, 0, fields["LAT"]] else table
    lon, lat, intensity = (table[..., fields[name]] for name in ("LON", "LAT", "MMI"))
    if not ((np.abs(lon) <= 360) & (np.abs(lat) <= 90)).all():
        raise limits.refusal(file, _IRREGULAR)
    lon = np.unwrap(lon, period=360)
    if not (_is_regular(lon) and _is_regular(lat.T)):
        raise limits.refusal(file, _IRREGULAR)
    if not ((intensity >= 0) & (intensity <= 12)).all():
        raise limits.refusal(file, _OUT_OF_RANGE)
    extent = float(lon[0, 0]), float(lat[0, 0]), float(lon[0, -1]), float(lat[-1, 0])
    stated = (
        float(each.attrib["value"])
        for each in root.iterfind("{*}event_specific_uncertainty")
        if each.get("name") in ("mi", "mmi")
    )
    sigma = next((round(value, 2) for value in stated if 0 < value < 6), None)
    return Gridded(extent=extent, columns=columns, hundredths=Gridded.packed(intensity), sigma=sigma, **_event(root))


def _event(root: Element) -> dict[str, Any]:
    """The earthquake's name and day, as far as they are stated. The day is Beijing's, eight hours on."""
    event = next((each.attrib for each in root.iterfind("{*}event")), {})
    try:
        date = (dt.datetime.fromisoformat(event.get("event_timestamp", "")[:19]) + dt.timedelta(hours=8)).date()
    except (ValueError, OverflowError):
        date = None
    words = f"{event.get('event_description') or event.get('event_id', '')} {date.year if date else ''}"
    return {"name": "".join(filter(str.isprintable, " ".join(words.split()))) or None, "date": date}


def _is_regular(values: Any) -> bool:
    """Whether every row rises in the same even steps."""
    even, step = np.linspace(values[0, 0], values[0, -1], values.shape[1], retstep=True)
    return bool(step > 0 and (np.abs(values - even) < step / 4).all())


def read_rupture(path: Path) -> list[shapely.Geometry]:
    """Runs of points, parted by `>`. Old files put the latitude first, which in China cannot be mistaken."""
    limits.within(path.name, _SIZE, path.stat().st_size, RUPTURE_BYTES)
    runs: list[list[tuple[float, ...]]] = [[]]
    for row, line in enumerate(read_text(path).splitlines(), 1):
        words = re.split(r"[\s,;]+", line.partition("#")[0].strip())
        if words[0].startswith(">"):
            runs.append([])
        elif len(words) in (2, 3) and all(re.fullmatch(r"[-+]?\d{1,3}(\.\d*)?", word, re.A) for word in words):
            x, y, depth = (*map(float, words), 0.0)[:3]
            runs[-1].append((y, x, depth) if abs(y) > 90 or (0 < x < 56 and y > 72) else (x, y, depth))
        elif words != [""]:
            raise limits.refusal(path.name, _NOT_A_POINT, row=row)
    return [top_edge(np.array(run)) for run in runs if len(run) > 1]


def top_edge(points: Any) -> shapely.Geometry:
    """A line as it is or, of a rupture plane's closed outline with depths, the shallower half."""
    if len(points) >= 5 and (points[0] == points[-1]).all() and np.ptp(points[:, 2]) > 0:
        half = len(points) // 2
        points = min(points[:half], points[half:-1], key=lambda edge: np.abs(edge[:, 2]).mean())
    return shapely.LineString(points[:, :2])
