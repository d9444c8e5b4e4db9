"""Reviewing the sites that may be one, merging them, and changing a code."""

from __future__ import annotations

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from grading.text import Text
from inventory.access.accounts import Right
from inventory.change_set.cache import remembered
from inventory.change_set.history import TABLE_LABELS
from inventory.duplicates import duplicates, evidence, tell_apart
from inventory.edits import merging, single_records
from inventory.edits.former_names import origins
from inventory.model import schema
from inventory.model.aliases import aliases_of
from inventory.model.terms import Action
from inventory.queries import Row, Selection
from inventory.queries.array_filter import pick
from webmap.editing.answers import conflict, done, placing, typed
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, changing, db, find_site, linked, page_number, paging, selection, t, user

blueprint = Blueprint("duplicates", __name__)
_FORM = ["GET", "POST"]

MOST_SEARCHED = 20_000
"""A page searches so many sites in a few seconds. Of more, it lists only the pairs that imports marked."""
_OF_IDENTITY = ("sites", "aliases", "pairs")


@blueprint.get("/duplicates")
def index() -> str:
    rows, is_searched = _pairs()
    return render_template(
        "editing/duplicates.html",
        selection=selection(),
        rows=rows[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE],
        is_searched=is_searched,
        **paging(len(rows)),
    )


@blueprint.get("/duplicates/next")
def following() -> ResponseReturnValue:
    """The likeliest pair that is left, so that a reviewer goes from one to the next."""
    for row in _pairs()[0][:1]:
        return redirect(linked(".compare", site=row["code"], other=row["other"], review=1))
    return redirect(linked(".index"))


@blueprint.get("/sites/<code:site>/compare")
def compare(site: Row) -> str:
    """Without `other`, it asks which site is meant."""
    words, problem = request.args.get("other", "").replace("\0", "").strip(), None
    try:
        both = [merging.site_coded(db(), code, user().region) for code in (site["code"], words) if code]
    except GujiError as error:
        both, problem = [], error.text
    if len({each["code"] for each in both}) < 2:
        return render_template("editing/merge_with.html", site=site, words=words, problem=problem)
    facts = {name: [merging.fact_in_words(db(), each, name) for each in both] for name in merging.FACTS}
    if not any(each["lost"] for each in both):
        del facts["lost"]
    sources = origins(db(), [each["code"] for each in both])
    return render_template(
        "editing/compare.html",
        sites=[
            find_site(each["code"]) | {"source": sources.get(each["code"]), "has": _belongings(each)} for each in both
        ],
        facts={
            name: (merging.label_of_fact(name), values)
            for name, values in facts.items()
            if any(each.en for each in values)
        },
        conflicts=merging.conflicts(*both),
        preferred=merging.preferred(*both),
        reasons=evidence(db(), *(each["code"] for each in both)),
        seen=_version(both),
    )


@blueprint.post("/sites/<code:site>/merge")
@needs(Right.ADMIN)
def merge(site: Row) -> ResponseReturnValue:
    """Each choice is 0 for the site of the address, and 1 for the other."""
    form = typed()
    codes, kept = [site["code"], find_site(form.get("other", ""))["code"]], form.get("keep", "0")
    keep, other = reversed(codes) if kept == "1" else codes
    with changing(Action.MERGE, f"{other} → {keep}") as change:
        both = [merging.site_coded(change.db, code, user().region) for code in codes]
        if form.get("seen") != _version(both):
            words = t(
                "Someone has just changed one of these sites, so nothing was merged. Load this page again.",
                "他人刚刚修改了其中一处文物点，因此尚未合并。请刷新本页后重试。",
            )
            raise conflict(words, form.get("seen", ""))
        taken = [name for name in merging.conflicts(*both) if form.get(f"fact-{name}", kept) != kept]
        merging.merge_sites(change, keep, other, taken)
    merged = t(
        "{other} was merged into {keep}. To part them again, undo change set {n} in the history.",
        "{other} 已并入 {keep}。如需恢复，可在变更历史中撤销 {n} 号变更集。",
        other=other,
        keep=keep,
        n=change.id,
    )
    return done(_onward(keep), merged)


@blueprint.post("/sites/<code:site>/not-same")
def not_same(site: Row) -> ResponseReturnValue:
    code, other = site["code"], find_site(typed().get("other", ""))["code"]
    with changing(Action.EDIT, f"{code} ≠ {other}") as change:
        tell_apart(change, code, other)
    return done(_onward(code), t("{a} and {b} stay two sites.", "已确认 {a} 与 {b} 不是同一处。", a=code, b=other))


@blueprint.route("/sites/<code:site>/code", methods=_FORM)
@blueprint.route("/buildings/<code:building>/code", methods=_FORM)
@needs(Right.ADMIN)
def recode(site: Row | None = None, building: Row | None = None) -> ResponseReturnValue:
    kind, old = ("building", building["building"]) if building else ("site", (site or abort(404))["code"])
    if request.method != "POST":
        return render_template("editing/recode.html", site=site, building=building, old=old, kind=kind)
    new, label = typed().get("code", ""), Text("New code", "新编号")
    with placing(lambda _: ("code", label)), changing(Action.RECODE, f"{old} → {new}") as change:
        code = merging.change_code(change, schema.buildings if building else schema.sites, old, new)
    return done(url_for(f"records.{kind}", **{kind: code}), t("Saved.", "已保存。"))  # type: ignore[arg-type]


@blueprint.app_template_global()
def doubts(site: Row) -> list[Row]:
    """The `code` and `name` of each site that an import took for a possible twin of this one."""
    pairs = duplicates(db(), Selection(codes=(site["code"],), within=user().region), search=False)
    return [{"code": row["other"], "name": row["other_name"]} if row["code"] == site["code"] else row for row in pairs]


@blueprint.app_template_global()
def other_names(site: Row) -> list[Row]:
    return aliases_of(db(), site["code"])


def _pairs() -> tuple[list[Row], bool]:
    chosen = selection()
    search = len(pick(db(), chosen)) <= MOST_SEARCHED
    return remembered(db(), ("duplicates", chosen), lambda: duplicates(db(), chosen, search=search)), search


def _onward(code: str) -> str:
    return linked(".following") if "review" in request.args else url_for("records.site", site=code)


def _version(sites: list[Row]) -> str:
    return " ".join(str(each["changed_in"]) for each in sites)


def _belongings(site: Row) -> list[tuple[Text, int]]:
    found = single_records.belongings(db(), schema.sites, schema.sites.c.id == site["id"])
    return [(TABLE_LABELS[name], count) for name, (count, _) in found.items() if name not in _OF_IDENTITY]
