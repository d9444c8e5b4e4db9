"""The forms of a site, a building and a member."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection, Table

from grading.errors import InputError, Problem
from grading.fields import Record, declared
from grading.members import Member
from grading.text import Text
from inventory.access.accounts import Right
from inventory.access.region_limit import beyond
from inventory.change_set import ChangeSet
from inventory.change_set.tracked_writes import label_of
from inventory.edits import single_records
from inventory.files import CellError
from inventory.files.coordinates import pair
from inventory.files.crs import crs_named
from inventory.imports import register_edits
from inventory.imports.register import understood
from inventory.model import schema
from inventory.model.labels import LABELS
from inventory.model.records import Building, Placed, Site
from inventory.model.regions import gazetteer
from inventory.model.terms import Action
from inventory.queries import Row
from webmap.editing.answers import Move, conflict, done, mistakes, placing, typed
from webmap.editing.cells import Reader, as_typed, said
from webmap.guard import needs
from webmap.visit import changing, db, in_reach, language, t, user

blueprint = Blueprint("records", __name__)
_FORM = ["GET", "POST"]

SYSTEMS = {
    "": Text("WGS 84 or CGCS2000 (GPS, 天地图)", "WGS 84 / CGCS2000（GPS、天地图）"),
    "gcj02": Text("GCJ-02 (Amap, Tencent)", "GCJ-02（高德、腾讯）"),
    "bd09": Text("BD-09 (Baidu)", "BD-09（百度）"),
}
_EXTRA = "extra:"
_UNNAMED = Text("each needs a name of its own", "每项都应有名称，且不得重复")


@dataclass
class _Form:
    """One record's form. Only what the editor changed is written, so two edits of different fields both stand."""

    model: type[Record]
    table: Table
    fixed: dict[str, Any]
    """What the address says of the record. With a `code`, it is one that exists."""
    save: Callable[[ChangeSet, Any, single_records.Extra, Row | None], None]
    address: Callable[[str], str]

    def page(self, template: str, **context: Any) -> str:
        old = self._old(db())
        texts = self._texts(db(), old) if old else {"region": user().region or ""}
        extra = {name.removeprefix(_EXTRA): text for name, text in texts.items() if name.startswith(_EXTRA)}
        context |= {"old": old, "texts": texts, "extra": extra, "systems": SYSTEMS}
        return render_template(template, fields=declared(self.model), **context)

    def submit(self) -> Response:
        form, reader, fields = typed(), Reader(), declared(self.model)
        label = label_of({"code": form.get("code"), "name": form.get("name")} | self.fixed)
        with placing(reader.place), changing(Action.EDIT, label) as change:
            old, was = self._old(change.db), _was(form)
            edits = self._edits(form, was)
            if old and form.get("seen") != str(old["changed_in"]):
                raise conflict(_overtaken(old), old["changed_in"], self._moves(was, self._texts(change.db, old), edits))
            kept = {name: value for name, value in (old or self.fixed).items() if name in fields and name not in edits}
            record = reader.validated(self.model, kept | _in_wgs84(reader.values(self.model, edits), form))
            self.save(change, record, _with_extra(old and old.get("extra"), edits), old)
        return done(self.address(vars(record)["code"]), t("Saved.", "已保存。"))

    def _edits(self, form: Mapping[str, str], was: dict[str, str]) -> dict[str, str]:
        """The texts that differ from those with which the form was opened. A member's kind is for good."""
        ours = {name: form.get(name, "") for name in declared(self.model)} | _extra_texts(form)
        edits = {name: ours.get(name, "") for name in ours | was if ours.get(name, "") != was.get(name, "")}
        if form.get("crs") or not edits.keys().isdisjoint(("lon", "lat")):
            edits |= _both_axes(form)
        fixed = {*self.fixed, "kind"} if "code" in self.fixed else self.fixed
        return {name: text for name, text in edits.items() if name not in fixed}

    def _old(self, db: Connection) -> Row | None:
        return (single_records.stored(db, self.table, **self.fixed) or abort(404)) if "code" in self.fixed else None

    def _texts(self, db: Connection, row: Row) -> dict[str, str]:
        texts = {name: as_typed(row[name]) for name in declared(self.model) if name in row and name not in self.fixed}
        if texts.get("parent") and beyond(db, schema.sites, [row["parent"]], user().region):
            texts["parent"] = ""
        extra = row.get("extra") or {}
        read = [header for name, header in understood(extra).items() if row.get(name) is not None]
        texts |= {_EXTRA + name: str(value) for name, value in extra.items() if value and name not in read}
        return {name: text.replace("\r\n", "\n").strip() for name, text in texts.items()}

    def _moves(self, was: Mapping[str, str], theirs: Mapping[str, str], edits: Mapping[str, str]) -> list[Move]:
        def read_out(name: str, text: str) -> str:
            value = {"true": True, "false": False}.get(text, text)
            return said(fields[name], value) if text and name in fields else text or "—"

        fields = declared(self.model)
        return [
            (
                fields[name].label if name in fields else name.removeprefix(_EXTRA),
                read_out(name, was.get(name, "")),
                read_out(name, theirs.get(name, "")),
                read_out(name, edits[name]) if name in edits else "",
            )
            for name in {**theirs, **was}
            if was.get(name, "") != theirs.get(name, "")
        ]


@blueprint.route("/new-site", methods=_FORM)
@blueprint.route("/sites/<code:site>/edit", methods=_FORM)
@needs(Right.SURVEYOR)
def site(site: Row | None = None) -> ResponseReturnValue:
    fixed = {"code": site["code"]} if site else {}
    form = _Form(Site, schema.sites, fixed, register_edits.save_site, lambda code: url_for("records.site", site=code))
    if request.method == "POST":
        return form.submit()
    return form.page("editing/site.html", site=site)


@blueprint.route("/sites/<code:site>/new-building", methods=_FORM)
@blueprint.route("/buildings/<code:building>/edit", methods=_FORM)
@needs(Right.SURVEYOR)
def building(site: Row | None = None, building: Row | None = None) -> ResponseReturnValue:
    fixed = {"code": building["building"], "site": building["site"]} if building else {"site": (site or {})["code"]}
    form = _Form(
        Building,
        schema.buildings,
        fixed,
        single_records.save_building,
        lambda code: url_for("records.building", building=code),
    )
    return (
        form.submit() if request.method == "POST" else form.page("editing/building.html", site=site, building=building)
    )


@blueprint.route("/buildings/<code:building>/new-member", methods=_FORM)
@blueprint.route("/buildings/<code:building>/members/<code:member>/edit", methods=_FORM)
@needs(Right.SURVEYOR)
def member(building: Row, member: str | None = None) -> ResponseReturnValue:
    owner = building["building"]
    form = _Form(
        Member,
        schema.members,
        {"building": owner} | ({"code": member} if member else {}),
        lambda change, record, _, old: single_records.save_member(change, owner, record, old),
        lambda _: url_for("records.building", building=owner),
    )
    return form.submit() if request.method == "POST" else form.page("editing/member.html", building=building)


@blueprint.get("/position")
@needs(Right.SURVEYOR)
def position() -> Response:
    """Where the numbers in a form are, for its map."""
    reader, texts = Reader(), request.args.to_dict()
    try:
        place = reader.validated(Placed, _in_wgs84(reader.values(Placed, _both_axes(texts)), texts))
    except InputError as error:
        return jsonify(words=error.problems[0].cause(language()))
    words = ""
    if place.lon is not None:
        county = single_records.county_at(db(), place)
        words = gazetteer(db()).full_name(county) or t("In no county", "不在任何县级行政区内")
        words += "" if not county or in_reach(county) else t(" (outside your region)", "（不在您的辖区之内）")
    return jsonify(lon=place.lon, lat=place.lat, words=words)


def _overtaken(row: Row) -> str:
    return t(
        "Someone else changed {record} while you were editing it, so nothing was saved. "
        "Save again to make your changes on top of theirs.",
        "在您编辑期间，他人修改了“{record}”，您的修改尚未保存。再次保存，即在对方修改的基础上写入您改动的各项。",
        record=label_of(row),
    )


def _was(form: Mapping[str, str]) -> dict[str, str]:
    """The texts with which the form was opened."""
    try:
        return {str(name): str(text) for name, text in json.loads(form.get("was", "{}")).items()}
    except (ValueError, AttributeError):
        abort(400)


def _extra_texts(form: Mapping[str, str]) -> dict[str, str]:
    """The kept columns, whose inputs come in numbered pairs."""
    texts = {}
    for key in (key for key in form if key.startswith("extra-text-") and form[key]):
        naming = key.replace("text", "name", 1)
        if not form.get(naming) or _EXTRA + form[naming] in texts:
            raise mistakes([((naming, LABELS["extra"]), Problem(_UNNAMED))])
        texts[_EXTRA + form[naming]] = form[key]
    return texts


def _with_extra(old: single_records.Extra | None, edits: Mapping[str, str]) -> single_records.Extra:
    edited = {name.removeprefix(_EXTRA): text for name, text in edits.items() if name.startswith(_EXTRA)}
    return {name: text for name, text in {**(old or {}), **edited}.items() if text or name not in edited}


def _both_axes(form: Mapping[str, str]) -> dict[str, str]:
    """Both numbers, also where they were pasted into the first input together."""
    lon, lat = form.get("lon", ""), form.get("lat", "")
    try:
        both = pair(lon) if not lat else None
    except CellError:
        both = None
    return {"lon": str(both[0]), "lat": str(both[1])} if both else {"lon": lon, "lat": lat}


def _in_wgs84(values: dict[str, Any], form: Mapping[str, str]) -> dict[str, Any]:
    if form.get("crs") and form["crs"] in SYSTEMS and "lon" in values and "lat" in values:
        (lon,), (lat,) = crs_named(form["crs"]).to_wgs84(np.array([values["lon"]]), np.array([values["lat"]]))
        if not np.isnan(lon):
            return values | {"lon": round(float(lon), 7), "lat": round(float(lat), 7)}
    return values
