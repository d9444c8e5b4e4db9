"""Serves the page on which an administrator has every survey graded by today's rules, and the list of what moved."""

from __future__ import annotations

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from inventory.access.accounts import Right
from inventory.change_set.history import change_set
from inventory.edits.reassess import MOVE_LABELS, moves, outdated, regrade
from inventory.model.terms import Action
from webmap.editing.answers import done
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, changing, db, page_number, paging, t

blueprint = Blueprint("reassessing", __name__, url_prefix="/reassess")


@blueprint.route("", methods=["GET", "POST"])
@needs(Right.ADMIN, everywhere=True)
def start() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("editing/reassess.html", waiting=outdated(db()))
    with changing(Action.REASSESS) as change:
        regrade(change)
    if not change.counts:
        return done(url_for(".start"), t("Every result already follows today's rules.", "各项结果均已符合现行规则。"))
    return done(url_for(".moved", number=change.id))


@blueprint.get("/<int(max=2147483647):number>")
@needs(Right.ADMIN, everywhere=True)
def moved(number: int) -> str:
    if change_set(db(), number)["action"] != Action.REASSESS:
        abort(404)
    by_building: dict[str, list[dict[str, object]]] = {}
    for move in moves(db(), number):
        by_building.setdefault(move["building"], []).append(move)
    return render_template(
        "editing/reassessed.html",
        number=number,
        buildings=list(by_building.items())[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE],
        labels=MOVE_LABELS,
        **paging(len(by_building)),
    )
