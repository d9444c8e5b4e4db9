"""Uploading files: seeing how they will be read, mending that, and confirming. And the survey workbook to fill in."""

from __future__ import annotations

import re
from dataclasses import replace
from io import BytesIO
from typing import Any

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.terms import Level
from grading.text import Text
from inventory.access.accounts import Right
from inventory.files.headers import KEEP
from inventory.importers import COMMON, IMPORTERS
from inventory.imports import Options, outcome_words
from inventory.imports.outcome import Part
from inventory.layers.kinds import LayerKind, classes_in
from inventory.model.labels import LABELS
from inventory.queries import Row
from inventory.survey_files.prefill import prefilled
from inventory.survey_files.template import write_template
from webmap import jobs
from webmap.editing.answers import done, typed, uploaded
from webmap.editing.uploads import Upload, Uploads
from webmap.guard import needs
from webmap.pages.home import awaits_import
from webmap.visit import PAGE_SIZE, db, download, language, page_number, paging, store, t, user

blueprint = Blueprint("importing", __name__)

_KINDS = {
    "sites": Text("Sites", "文物点"),
    "buildings": Text("Buildings", "建筑"),
    "surveys": Text("Surveys", "勘查记录"),
    "readings": Text("Readings, one member a row", "构件读数表"),
    "building-readings": Text("Readings of whole buildings", "建筑监测读数表"),
    "inspections": Text("Patrols and quick inspections", "巡查与灾后排查记录"),
    "repairs": Text("Repairs", "修缮记录"),
    "zoning": Text("Seismic zoning", "地震区划"),
    "faults": Text("Faults", "断层"),
    "earthquakes": Text("Past earthquakes", "历史地震"),
    "events": Text("A shaking map of an earthquake", "地震烈度图（地震事件）"),
    **{kind.value: kind.label for kind in LayerKind},
    "boundaries": Text("Boundaries of regions", "行政区划界线"),
}
_OPTIONS = {
    "as": Text("What it holds", "文件内容"),
    "crs": Text("Coordinate system", "坐标系"),
    "level": Text("Level, where none is stated", "未填级别时的保护级别"),
    "region": Text("Region, where no place is stated", "未注明位置时的行政区"),
    "encoding": Text("Encoding", "文本编码"),
    "sheet": Text("Sheet or layer", "工作表或图层"),
    "name": Text("Name of the layer", "图层名称"),
    "classes": Text("Classes, worst first", "分级（由重到轻）"),
    "column": Text("Column matches", "列的对应"),
}
"""By the names that the command line, and so the import's messages, have for them."""


@blueprint.before_app_request
def _lead_in() -> ResponseReturnValue | None:
    """A catalogue that nothing was ever written to has nothing to show but how to fill it."""
    if request.path == "/" and awaits_import():
        return redirect(url_for("editing.importing.index"))
    return None


@blueprint.route("/import", methods=["GET", "POST"])
@needs(Right.SURVEYOR)
def index() -> ResponseReturnValue:
    if request.method != "POST":
        waiting = [each for each in _uploads().of(user()).values() if not each.is_imported]
        return render_template("editing/import.html", waiting=waiting)
    return done(url_for(".upload", ticket=_uploads().add(user(), uploaded()).ticket))


@blueprint.route("/import/<ticket>", methods=["GET", "POST"])
@needs(Right.SURVEYOR)
def upload(ticket: str) -> ResponseReturnValue:
    upload = _upload(ticket)
    if request.method == "POST":
        return _act(upload)
    if (attempt := upload.attempt) is None:
        return render_template("editing/reading.html", upload=upload)
    problems, page = attempt.refusal or attempt.outcome.refused, page_number()
    barred = (*COMMON, "events") if user().region else () if user().may(Right.ADMIN) else COMMON
    return render_template(
        "editing/upload.html",
        upload=upload,
        outcome=attempt.outcome,
        refusal=attempt.refusal,
        bad_rows=len({(each.file, each.sheet, each.row) for each in attempt.outcome.refused}),
        problems=problems[(page - 1) * PAGE_SIZE :][:PAGE_SIZE],
        paging=paging(len(problems)),
        tables=_tables(upload, attempt.outcome.parts),
        kinds={name: label for name, label in _KINDS.items() if name not in barred},
        levels=[(level, level.label) for level in Level],
        sheets=list({sheet: (sheet, sheet) for _, sheet in upload.samples if sheet}.values()),
        facts=_facts,
        names=_OPTIONS,
        layer_kind=_layer_kind(upload, attempt.outcome.parts),
        wording=outcome_words,
        for_page=_for_page,
        KEEP=KEEP,
    )


@blueprint.get("/import/<ticket>/progress")
@needs(Right.SURVEYOR)
def progress(ticket: str) -> Response:
    return jobs.progress(_upload(ticket).ticket)


@blueprint.get("/import/<ticket>/refused/<int:number>")
@needs(Right.SURVEYOR)
def refused(ticket: str, number: int) -> Response:
    attempt = _upload(ticket).attempt
    path = ((attempt and attempt.outcome.refused_files[number:]) or abort(404))[0]
    return download(BytesIO(b"".join(store().shelf.file(ticket, path.name))), path.name)


@blueprint.get("/workbook.xlsx")
@blueprint.get("/sites/<code:site>/workbook.xlsx")
@blueprint.get("/buildings/<code:building>/workbook.xlsx")
def workbook(site: Row | None = None, building: Row | None = None) -> Response:
    sites, buildings = [site["code"]] if site else [], [building["building"]] if building else []
    surveys = prefilled(db(), buildings=buildings, sites=sites) if site or building else []
    data = BytesIO()
    write_template(
        data, language(), surveys=surveys, after_earthquake="earthquake" in request.args, full="full" in request.args
    )
    return download(data, " ".join([t("Survey", "勘查表"), *sites, *buildings]) + ".xlsx")


def _uploads() -> Uploads:
    return Uploads(store())


def _upload(ticket: str) -> Upload:
    gone = t("These files are no longer waiting. Please upload them again.", "这些文件已不在服务器上，请重新上传。")
    return _uploads().of(user()).get(ticket) or abort(404, gone)


def _act(upload: Upload) -> Response:
    """Only what was shown is imported: with any option changed, the files are read again instead."""
    form = typed()
    if form.get("do") == "dismiss":
        _uploads().remove(upload.ticket)
        return done(url_for(".index"))
    options, attempt = _options(form, upload), upload.attempt
    as_shown = attempt is not None and not attempt.refusal and not upload.is_writing and options == upload.options
    writing = as_shown and form.get("do") in ("import", "skip")
    _uploads().read_again(upload, replace(options, skip_bad_rows=writing and form["do"] == "skip"), writing=writing)
    return done(url_for(".upload", ticket=upload.ticket))


def _options(form: dict[str, str], upload: Upload) -> Options:
    """Each select of a column is named `column:HEADER`. A header has one match, in whichever table it stands."""
    columns: dict[str, str] = {}
    for name, fields in request.form.lists():
        if name.startswith("column:"):
            header = name.removeprefix("column:")
            former = upload.options.columns.get(header, "")
            columns[header] = next((field for field in fields if field != former), former)
    return Options(
        kind=form.get("as") or None,
        name=form.get("name") or None,
        classes=classes_in(form.get("classes", "")),
        crs=form.get("crs") or None,
        level=Level(form["level"]) if form.get("level") in list(Level) else None,
        region=form.get("region") or None,
        encoding=form.get("encoding") or None,
        sheet=form.get("sheet") or None,
        columns={header: field for header, field in columns.items() if field},
    )


def _tables(upload: Upload, parts: list[Part]) -> list[dict[str, Any]]:
    """Each part with its first rows and the fields on offer. If none was read, every table is there to be mended."""
    offers = {importer.name: importer.fields for importer in IMPORTERS}
    readings = offers["readings"]
    if parts:
        found = [(part, upload.samples.get((part.file, part.sheet), {}), part.fields or readings) for part in parts]
    else:
        fields = offers.get(upload.options.kind or "sites", ())
        found = [
            (Part(what=Text("not read", "未读取"), file=file, sheet=sheet), cells, fields)
            for (file, sheet), cells in upload.samples.items()
        ]
    return [
        {
            "part": part,
            "columns": cells if part.matched or not parts else {},
            "matched": {match.header: match.field.label for match in part.matched},
            "fields": {field.name: field.label for field in fields},
        }
        for part, cells, fields in found
    ]


def _layer_kind(upload: Upload, parts: list[Part]) -> str | None:
    """What the files are read as, if that is a map layer."""
    read = (kind.value for kind in LayerKind for part in parts if part.what.en.startswith(f"{kind.label.en}:"))
    return upload.options.kind if upload.options.kind in list(LayerKind) else next(read, None)


def _facts(part: Part, beside_matches: bool) -> list[tuple[Text, Text]]:
    return outcome_words.facts(replace(part, matched=(), kept=(), ignored=()) if beside_matches else part)


def _for_page(words: Text) -> str:
    """A message, with the command line's options called as this page calls them."""

    def renamed(found: re.Match[str]) -> str:
        name, value = _OPTIONS[found[1]], (found[2] or "").strip('"')
        header, _, field = value.rpartition("=")
        if header:
            meant = Text("only keep it", "只保留") if field == KEEP else LABELS.get(field, field)
            return t(
                "[{name}: {header} → {meant}]", "“{name}：{header} → {meant}”", name=name, header=header, meant=meant
            )
        return (
            t("[{name}: {kind}]", "“{name}：{kind}”", name=name, kind=_KINDS[value])
            if value
            else t("[{name}]", "“{name}”", name=name)
        )

    pattern = rf' ?--({"|".join(_OPTIONS)})\b(?: ("[^"]*=[^"]*"|\S+=\w+|(?<=--as )(?:{"|".join(_KINDS)})))?'
    without_commands = re.sub(r" ?[(（]`guji [^`]*`[)）]", "", words(language()))
    return re.sub(pattern, lambda found: t(" ", "") + renamed(found), without_commands)
