"""An earthquake that is not saved. An epicentre lives in the page's address, and an uploaded source in memory."""

from __future__ import annotations

import secrets
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from flask import current_app, request

from grading.errors import GujiError
from grading.shaking import Zone
from grading.text import Text
from inventory.derived.quake_sources import Epicentre, Source, oriented
from inventory.earthquakes.source_files import read_map, read_trace
from inventory.files import CellError, cells
from inventory.files.coordinates import coordinate
from webmap.file_names import save_upload
from webmap.visit import db, user

FIELDS = {
    "lon": Text("Longitude", "经度"),
    "lat": Text("Latitude", "纬度"),
    "magnitude": Text("Magnitude Ms", "震级 Ms"),
    "azimuth": Text("Azimuth (°)", "长轴方位角（°）"),
    "zone": Text("Attenuation zone", "衰减分区"),
}
_KEPT = 30

_NEEDED = Text("{field} is needed.", "请填写{field}。")
_NO_FILE = Text(
    "Choose one file, or the parts of one Shapefile.", "请选择一个文件；Shapefile 请同时选中其各个组成文件。"
)
_GONE = Text("The uploaded file is no longer here. Please upload it again.", "上传的文件已不在服务器上，请重新上传。")


def asked() -> Source | None:
    """The source that the address describes, if it describes one."""
    given = request.args
    if ticket := given.get("upload"):
        if found := [source for key, source in list(_uploads()) if key == (user().name, ticket)]:
            return found[0]
        raise GujiError(_GONE)
    if not any(given.get(name) for name in FIELDS):
        return None
    numbers = {name: _number(given, name) for name in ("lon", "lat", "magnitude")}
    azimuth = _number(given, "azimuth") if given.get("azimuth", "").strip() else None
    source = Epicentre(
        lon=numbers["lon"], lat=numbers["lat"], magnitude=numbers["magnitude"], zone=_zone(given), azimuth=azimuth
    )
    source.shaking()  # refuses what is out of range
    return oriented(db(), source)


def uploaded() -> str:
    """Read the source in the posted form, and return the ticket by which `asked` finds it."""
    form, crs = request.form, request.form.get("crs", "").strip() or None
    with TemporaryDirectory(prefix="guji-", ignore_cleanup_errors=True) as folder:
        paths = [save_upload(file, Path(folder)) for file in request.files.getlist("files") if file]
        paths = [path for path in paths if path.suffix.lower() == ".shp"] or paths
        if len(paths) != 1:
            raise GujiError(_NO_FILE)
        if form.get("kind") == "rupture":
            source = read_trace(paths[0], _number(form, "magnitude"), _zone(form), crs)
        else:
            source = read_map(paths[0], crs)
    ticket = secrets.token_urlsafe(9)
    _uploads().append(((user().name, ticket), source))
    return ticket


def _uploads() -> deque[tuple[tuple[str, str], Source]]:
    return cast(
        deque[tuple[tuple[str, str], Source]], current_app.extensions.setdefault("sources", deque(maxlen=_KEPT))
    )


def _number(given: Mapping[str, str], name: str) -> float:
    try:
        cell = given.get(name, "").strip()
        value = coordinate(cell, "lon" if name == "lon" else "lat") if name in ("lon", "lat") else cells.number(cell)
    except CellError as error:
        raise GujiError(
            Text("{field}: {cause}", "{field}：{cause}").format(field=FIELDS[name], cause=error.text)
        ) from None
    if value is None:
        raise GujiError(_NEEDED.format(field=FIELDS[name]))
    return value


def _zone(given: Mapping[str, str]) -> Zone:
    try:
        return Zone(given.get("zone", ""))
    except ValueError:
        raise GujiError(_NEEDED.format(field=FIELDS["zone"])) from None
