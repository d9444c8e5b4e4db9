"""Who changed what, and undoing it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for

from grading.errors import GujiError
from grading.text import Text
from inventory.access.accounts import Right
from inventory.change_set import history
from inventory.change_set.history import HISTORY_LABELS, TABLE_LABELS, Entry
from inventory.change_set.wording import moves, shorten
from inventory.edits.undo import undo as undo_change_set
from inventory.model.terms import Action
from webmap.editing.answers import done
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, db, language, page_number, paging, store, t, user

blueprint = Blueprint("history", __name__, url_prefix="/history")
_NUMBER = "/<int(max=2147483647):number>"

_MOST_ENTRIES = 200
_LONGEST_VALUE = 300


@blueprint.app_template_filter()
def local_time(at: dt.datetime | str) -> str:
    return f"{dt.datetime.fromisoformat(str(at)).astimezone():%Y-%m-%d %H:%M}"


@blueprint.get("")
def index() -> str:
    action = request.args.get("action")
    scope: dict[str, Any] = _scope() | {"action": action if action in list(Action) else None}
    total, page = history.count_change_sets(db(), **scope), page_number()
    rows = history.change_sets(db(), **scope, limit=PAGE_SIZE, offset=(page - 1) * PAGE_SIZE)
    return render_template("editing/history.html", rows=rows, **paging(total), names=HISTORY_LABELS, **scope)


@blueprint.get(_NUMBER)
def show(number: int) -> str:
    change = _found(number, **_scope())
    entries = history.entries(db(), number, **_scope(), limit=_MOST_ENTRIES)
    tables = [
        (TABLE_LABELS[name], sum(change["counts"].get(name, {}).values()), list(theirs))
        for name, theirs in groupby(entries, key=lambda entry: entry.table)
    ]
    return render_template(
        "editing/change_set.html", change=change, tables=tables, moves=_moves, names=HISTORY_LABELS, **_scope()
    )


@blueprint.post(f"{_NUMBER}/undo")
@needs(Right.ADMIN)
def undo(number: int) -> Response:
    _found(number, within=user().region)
    made = undo_change_set(store(), number, user().name, patience_s=10, within=user().region)
    return done(url_for(".show", number=made), t("Change set {n} is undone.", "已撤销 {n} 号变更集。", n=number))


def _scope() -> dict[str, Any]:
    """A site is named by its code alone, as it may be one that was deleted."""
    return {"site": request.args.get("site", "").replace("\0", "").strip() or None, "within": user().region}


def _found(number: int, **scope: Any) -> dict[str, Any]:
    try:
        return history.change_set(db(), number, **scope)
    except GujiError:
        abort(404)


def _moves(entry: Entry) -> Iterator[tuple[Text, str, str]]:
    for label, *values in moves(entry.table, entry.before, entry.after):
        old, new = (shorten(each(language()), _LONGEST_VALUE) for each in values)
        yield label, old, new
