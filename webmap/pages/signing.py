"""Serves the pages that sign in and out, and change one's own password and token."""

from __future__ import annotations

import re

from flask import Blueprint, abort, flash, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from grading.text import Text
from inventory.access import accounts, sessions
from inventory.access.accounts import Account, Right
from webmap.guard import LOCAL, for_wardens, needs, public
from webmap.pages.home import home
from webmap.visit import db, language, store, t, user

blueprint = Blueprint("signing", __name__)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@public
def sign_in() -> ResponseReturnValue:
    if request.method == "POST":
        try:
            g.user = _checked(request.form.get("name", "").strip(), request.form.get("password", ""))
            begin_session(g.user)
        except GujiError as error:
            return render_template("pages/sign_in.html", error=error.text), 401
    elif "user" not in g:
        return render_template("pages/sign_in.html")
    wanted = request.args.get("next", "/")
    if wanted == "/":
        return redirect(home())
    is_ours = re.fullmatch(r"/(?!/)[^\\]*", wanted) and wanted.isprintable()
    return redirect(request.script_root + (wanted if is_ours else "/"))


@blueprint.post("/sign-out")
@needs(Right.VIEWER)
@for_wardens
def sign_out() -> ResponseReturnValue:
    sessions.end(store(), session.pop("key", ""))
    return redirect(url_for(".sign_in"))


@blueprint.route("/account", methods=["GET", "POST"])
@needs(Right.VIEWER)
@for_wardens
def account() -> ResponseReturnValue:
    if user() is LOCAL:
        return redirect(url_for("users.index"))
    name, form = user().name, request.form
    if request.method == "GET":
        return render_template("pages/account.html", token=session.pop("token", None))
    if form.get("do") == "token":
        session["token"] = accounts.new_token(store(), name)
        return redirect(url_for(".account"))
    if form.get("do") == "revoke":
        accounts.revoke_token(store(), name)
        flash(t("The token no longer works.", "令牌已作废。"))
        return redirect(url_for(".account"))
    try:
        _checked(name, form.get("old", ""))
        accounts.set_password(store(), name, typed_twice())
    except GujiError as error:
        flash(error.text(language()), "error")
        return redirect(url_for(".account"))
    flash(t("The password is changed. Sign in with the new one.", "密码已修改，请用新密码登录。"))
    return redirect(url_for(".sign_in"))


def typed_twice() -> str:
    if request.form.get("password") != request.form.get("again"):
        raise GujiError(Text("The two new passwords differ.", "两次输入的新密码不一致。"))
    return request.form.get("password", "")


def begin_session(account: Account) -> None:
    session.clear()
    session.permanent = True
    session["key"] = sessions.begin(store(), account)


def _checked(name: str, password: str) -> Account:
    try:
        return sessions.checked(db(), name, password, request.remote_addr or "")
    except sessions.ThrottledError as error:
        abort(429, error.text(language()))
