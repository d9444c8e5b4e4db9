"""Reads KML, as Google Earth and field-mapping apps write it, into one table. No link is followed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
import shapely
from defusedxml import DefusedXmlException, ElementTree

from grading.text import Text
from inventory.files import limits
from inventory.files.decoding import detect_encoding, encoding_name
from inventory.files.documents import BAD_SHAPE
from inventory.files.headers import Header
from inventory.files.markup import labelled_values
from inventory.files.tables import CHUNK_ROWS, FAULT, GEOMETRY, Table, frame, unique

DRAWN_STYLE = "guji-shape"
"""Begins the style of the outlines and zones that an export draws. Its sites also have them as text."""
_NAMES = ("name", "名称", "文物名称", "site_name")


def kml_table(path: Path, encoding: str | None) -> Table:
    encoding = detect_encoding(path, encoding)
    keys: dict[str, None] = {}
    size = 0
    for placemark in _placemarks(path, encoding):
        keys |= dict.fromkeys(_cells(path.name, placemark))
        size += 1

    def read(table: Table) -> Iterator[pd.DataFrame]:
        remaining, done = _placemarks(path, encoding), 0
        while batch := [(_cells(path.name, mark), *_shape(mark)) for mark in islice(remaining, CHUNK_ROWS // 5)]:
            rows, shapes, faults = zip(*batch, strict=True)
            columns = ([row.get(key, "") for row in rows] for key in keys)
            chunk = frame(table.columns, columns, range(done + 1, done + len(batch) + 1))
            done += len(batch)
            chunk[GEOMETRY] = pd.Series(shapes, chunk.index, dtype=object)
            chunk[FAULT] = pd.Series(list(faults), chunk.index, dtype=object)
            yield chunk

    headers = unique(map(Header, keys))
    return Table(path.name, "", "KML", headers, read, encoding_name(encoding), has_geometry=True, size=size)


def _placemarks(path: Path, encoding: str) -> Iterator[Element]:
    ancestors: list[Element] = []
    with path.open(encoding=encoding) as file:
        try:
            for event, element in ElementTree.iterparse(file, ("start", "end")):
                if event == "start":
                    if not ancestors and not element.tag.endswith(("kml", "Document")):
                        raise ParseError
                    ancestors.append(element)
                    limits.within(path.name, Text("the depth of nesting", "嵌套层数"), len(ancestors), limits.NESTING)
                    continue
                ancestors.pop()
                element.tag = element.tag.rpartition("}")[2]
                if element.tag == "Placemark" and ancestors:
                    if not element.findtext("styleUrl", "").startswith(f"#{DRAWN_STYLE}"):
                        yield element
                    ancestors[-1].remove(element)
        except (ParseError, DefusedXmlException):
            raise limits.damaged(path.name, "KML") from None


def _cells(file: str, placemark: Element) -> dict[str, str]:
    cells = {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    cells |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    own = {tag: words for tag in ("name", "address", "description") if (words := placemark.findtext(tag))}
    if not cells and (cells := _described(file, own.get("description", ""))):
        del own["description"]
    if any(key.lower() in _NAMES for key in cells):
        own.pop("name", None)  # the label on the map; the data has the name itself
    return own | cells


def _described(file: str, description: str) -> dict[str, str]:
    """The attributes in a description that is a table of them, or has nothing but one on each line."""
    if "<table" in description.lower():
        return labelled_values(file, description)
    lines = [line.strip() for line in re.split(r"(?i)<br ?/?>|\n", description) if line.strip()]
    pairs = [re.fullmatch(r"(\w{1,12}) ?[:：=](?!//) ?(.*)", re.sub("(?i)</?b>", "", line)) for line in lines]
    found = {pair[1]: pair[2] for pair in pairs if pair}
    return found if len(found) == len(lines) > 1 else {}


def _shape(placemark: Element) -> tuple[shapely.Geometry | None, Text | None]:
    try:
        parts = [shapely.Point(*_points(point)) for point in placemark.iter("Point")]
        parts += [shapely.LineString(_points(line)) for line in placemark.iter("LineString")]
        for polygon in placemark.iter("Polygon"):
            holes = [_points(ring) for ring in polygon.iterfind("innerBoundaryIs/LinearRing")]
            parts.append(shapely.Polygon(_points(polygon.find("outerBoundaryIs")), holes))
    except (ValueError, TypeError, shapely.errors.ShapelyError):
        return None, BAD_SHAPE
    if len(parts) < 2:
        return next(iter(parts), None), None
    kinds = {part.geom_type for part in parts}
    whole = getattr(shapely, f"Multi{kinds.pop()}") if len(kinds) == 1 else shapely.GeometryCollection
    return whole(parts), None


def _points(element: Element | None) -> list[tuple[float, float]]:
    words = "" if element is None else re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates", ""))
    return [(float(lon), float(lat)) for lon, lat, *_ in (point.split(",") for point in words.split())]
