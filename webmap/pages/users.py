"""An administrator's page of accounts. One who is limited to a region has only the accounts inside it."""

from __future__ import annotations

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from grading.text import Text
from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.model.regions import gazetteer
from webmap.guard import LOCAL, needs
from webmap.pages.signing import typed_twice
from webmap.visit import db, in_reach, language, store, t, user

blueprint = Blueprint("users", __name__, url_prefix="/users")


@blueprint.route("", methods=["GET", "POST"])
@needs(Right.ADMIN)
def index() -> ResponseReturnValue:
    if request.method == "POST":
        name = request.form.get("name", "").strip()
        try:
            # The first account must be able to make the others.
            role, region = (Right.ADMIN, None) if user() is LOCAL else _rights()
            accounts.add(store(), name, typed_twice(), role, region)
            flash(t("The account {name} is made.", "已创建账户“{name}”。", name=name))
            return redirect(url_for(".index"))
        except GujiError as error:
            flash(error.text(language()), "error")
    theirs = [account for account in accounts.accounts(db()) if in_reach(account.region)]
    return render_template("pages/users.html", accounts=theirs, rights=Right), 200 if request.method == "GET" else 400


@blueprint.post("/<code:name>")
@needs(Right.ADMIN)
def change(name: str) -> ResponseReturnValue:
    if (account := accounts.named(db(), name)) is None or not in_reach(account.region):
        abort(404)
    try:
        if request.form.get("do") == "remove":
            accounts.remove(store(), name)
        elif request.form.get("do") == "password":
            accounts.set_password(store(), name, typed_twice())
        else:
            accounts.set_rights(store(), name, *_rights())
        flash(t("Saved.", "已保存。"))
    except GujiError as error:
        flash(error.text(language()), "error")
    return redirect(url_for(".index"))


def _rights() -> tuple[Right, str | None]:
    words = request.form.get("region", "").strip()
    region = gazetteer(db()).resolve(words) if words else user().region
    if not in_reach(region):
        raise GujiError(Text("That region is outside your own.", "该行政区不在您的辖区之内。"))
    return Right(request.form["role"]) if request.form["role"] in list(Right) else abort(400), region
