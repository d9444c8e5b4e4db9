"""An administrator's page of one warden's sites."""

from __future__ import annotations

from dataclasses import replace

from flask import Blueprint, abort, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from inventory import queries
from inventory.access import accounts, wardens
from inventory.access.accounts import Right
from inventory.queries import Row, Selection
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, db, in_reach, language, linked, selection, store, t

blueprint = Blueprint("assigning", __name__)


@blueprint.route("/users/<code:name>/sites", methods=["GET", "POST"])
@needs(Right.ADMIN)
def page(name: str) -> ResponseReturnValue:
    account = accounts.named(db(), name)
    if account is None or account.role is not Right.WARDEN or not in_reach(account.region):
        abort(404)
    if request.method == "POST":
        try:
            now = wardens.assign(store(), name, request.form.getlist("add"), request.form.getlist("remove"))
            flash(t("Saved. Sites of {name}: {n}.", "已保存。“{name}”现负责 {n} 处文物点。", name=name, n=len(now)))
        except GujiError as error:
            flash(error.text(language()), "error")
        return redirect(linked())
    theirs = wardens.assigned(db(), account)
    named = [code for code in wardens.in_register(db(), account) if code not in theirs][: wardens.MOST_SITES]
    chosen = replace(selection(), within=account.region, lost=False)
    found = _others(chosen, {*theirs, *named})
    return render_template(
        "phone/assigning.html", account=account, theirs=_rows(*theirs), named=_rows(*named), found=found, most=PAGE_SIZE
    )


def _rows(*codes: str) -> list[Row]:
    return list(queries.sites(db(), Selection(codes=codes))) if codes else []


def _others(chosen: Selection, listed: set[str]) -> list[Row]:
    rows = queries.sites(db(), chosen, limit=PAGE_SIZE + len(listed))
    return [row for row in rows if row["code"] not in listed][:PAGE_SIZE]
