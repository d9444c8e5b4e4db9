"""The photos and documents of a site or a building."""

from __future__ import annotations

from functools import lru_cache
from io import BytesIO

from flask import Blueprint, Response, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection

from grading.errors import InputError
from inventory.access.accounts import Right
from inventory.edits import attachments, photos
from inventory.edits.single_records import stored
from inventory.files import cells
from inventory.model import contents, schema
from inventory.model.terms import Action
from inventory.queries import Row
from webmap.editing.answers import conflict, deleted, done, placing, typed, uploaded
from webmap.guard import needs
from webmap.visit import changing, db, download, t

blueprint = Blueprint("files", __name__)
_FILE = "/sites/<code:site>/files/<int(max=2147483647):number>"

_SHOWN = ("image/jpeg", "image/png", "image/webp")
"""All else is only ever saved, never opened in the browser."""


@blueprint.app_template_global()
def attached(site: str, building: str | None = None) -> list[Row]:
    return attachments.attachments(db(), site, building)


@blueprint.app_template_global()
def attachable() -> str:
    return ",".join(suffix for suffixes in attachments.SUFFIXES.values() for suffix in suffixes) + ",image/jpeg"


@blueprint.post("/sites/<code:site>/files")
@blueprint.post("/buildings/<code:building>/files")
def add(site: Row | None = None, building: Row | None = None) -> Response:
    """All of the files, or none."""
    code, part = (building["site"], building["building"]) if building else ((site or {})["code"], None)
    caption, problems = typed().get("caption") or None, []
    files = uploaded()
    with placing(lambda _: ("files", None)), changing(Action.EDIT, part or code) as change:
        for file in files:
            try:
                data = file.read(attachments.LARGEST_BYTES + 1)
                attachments.attach(change, code, part, file.filename or "", data, caption)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
    if not change.counts:
        return done(_page(code, part), t("Already attached.", "该文件已在附件中。"))
    return done(
        _page(code, part), t("Files attached: {n}.", "已添加 {n} 个附件。", n=change.counts["attachments"]["added"])
    )


@blueprint.post("/buildings/<code:building>/members/<code:member>/photos")
def add_photos(building: Row, member: str) -> Response:
    code, form, files = building["building"], typed(), uploaded()
    with placing(lambda _: ("files", None)), changing(Action.EDIT, f"{code} {member}") as change:
        place = photos.place_of(change.db, code, member, form.get("defect"), cells.date(form.get("taken_on", "")))
        for file in files:
            data = file.read(attachments.LARGEST_BYTES + 1)
            photos.attach_photo(change, building["site"], place, file.filename or "", data)
    words = t("Saved.", "已保存。") if change.counts else t("Already attached.", "该文件已在附件中。")
    return done(url_for("records.members.member", building=code, member=member), words)


@blueprint.route(_FILE, methods=["GET", "POST"])
def show(site: Row, number: int) -> ResponseReturnValue:
    if request.method != "POST":
        file = next((each for each in attached(site["code"]) if each["id"] == number), None) or abort(404)
        back = _page(site["code"], file["building"])
        return render_template(
            "editing/file.html", site=site, file=file, back=back, in_full=file["media_type"] in _SHOWN
        )
    caption = typed().get("caption") or None
    with changing(Action.EDIT, _file(db(), site, number)["name"]) as change:
        file = _as_seen(_file(change.db, site, number))
        change.update(schema.attachments, {number: {"caption": caption}})
    return done(_page(site["code"], file["building"]), t("Saved.", "已保存。"))


@blueprint.post(f"{_FILE}/delete")
@needs(Right.ADMIN)
def delete(site: Row, number: int) -> Response:
    with changing(Action.DELETE, _file(db(), site, number)["name"]) as change:
        file = _as_seen(_file(change.db, site, number))
        change.delete(schema.attachments, schema.attachments.c.id == number)
    return deleted(_page(site["code"], file["building"]), change.id)


@blueprint.get(f"{_FILE}/content")
def content(site: Row, number: int) -> Response:
    return served(_file(db(), site, number))


@blueprint.get(f"{_FILE}/thumbnail")
def thumbnail(site: Row, number: int) -> Response:
    return served_small(_file(db(), site, number))


def served(file: Row) -> Response:
    """An attachment or a photo."""
    response = download(BytesIO(contents.content(db(), file["sha256"])), file["name"])
    response.content_type = file["media_type"]
    if file["media_type"] in _SHOWN and "save" not in request.args:
        del response.headers["Content-Disposition"]
    return _sealed(response, file["sha256"])


def served_small(file: Row) -> Response:
    if not file["media_type"].startswith("image/"):
        abort(404)
    return _sealed(Response(_thumbnail(file["sha256"]), content_type="image/jpeg"), file["sha256"])


@lru_cache(maxsize=500)
def _thumbnail(sha256: str) -> bytes:
    return attachments.thumbnail(contents.content(db(), sha256))


def _sealed(response: Response, sha256: str) -> Response:
    """Whatever is in it runs nothing, and a browser that keeps it asks each time whether it may still show it."""
    response.headers["Content-Security-Policy"] = "sandbox; default-src 'none'; style-src 'unsafe-inline'"
    response.headers["Cache-Control"] = "private, no-cache"
    response.set_etag(sha256)
    response.make_conditional(request)
    return response


def _file(db: Connection, site: Row, number: int) -> Row:
    return stored(db, schema.attachments, id=number, site=site["code"]) or abort(404)


def _as_seen(file: Row) -> Row:
    if request.form.get("seen") != str(file["changed_in"]):
        description = t(
            "Someone else has changed the caption to “{caption}”, so nothing was done. Try again if you still mean to.",
            "他人已将说明改为“{caption}”，本次操作尚未执行。如仍要继续，请再次提交。",
            caption=file["caption"] or "",
        )
        raise conflict(description, file["changed_in"])
    return file


def _page(site: str, building: str | None) -> str:
    return url_for("records.building", building=building) if building else url_for("records.site", site=site)
