"""Signing in and out, and one's own password and token."""

from __future__ import annotations

import re
import time
from collections import defaultdict
from threading import Lock

from flask import Blueprint, abort, current_app, flash, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import login_user, logout_user

from grading.errors import GujiError
from grading.text import Text
from inventory.access import accounts
from inventory.access.accounts import Account, Right
from webmap.guard import LOCAL, SignedIn, for_wardens, needs, public
from webmap.visit import db, language, store, t, user

blueprint = Blueprint("signing", __name__)

WINDOW_S = 15 * 60
TRIES = {"pair": 5, "name": 25, "address": 50}
"""Failures in the window: of one name from one address, of a name from anywhere, and of an address with any name."""

_WRONG = Text("The user name or the password is wrong.", "用户名或密码不正确。")


class Throttle:
    """Counts a try before it is checked, so that many at once get no further than one after another."""

    def __init__(self) -> None:
        self._tries: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._lock = Lock()

    def check(self, name: str, password: str) -> Account:
        address, now = request.remote_addr or "", time.monotonic()
        keys = [("pair", f"{address} {name[:99]}"), ("name", name[:99]), ("address", address)]
        with self._lock:
            for key, times in list(self._tries.items()):
                times[:] = [each for each in times if each > now - WINDOW_S]
                if not times:
                    del self._tries[key]
            if any(len(self._tries[key]) >= TRIES[key[0]] for key in keys):
                abort(429, t("Too many failed tries. Wait 15 minutes.", "尝试失败的次数过多，请 15 分钟后再试。"))
            for key in keys:
                self._tries[key].append(now)
        if (account := accounts.with_password(db(), name, password)) is None:
            raise GujiError(_WRONG)
        with self._lock:
            self._tries.pop(keys[0], None)
            for key in keys[1:]:
                del self._tries[key][-1:]
        return account


blueprint.record_once(lambda state: state.app.extensions.update(throttle=Throttle()))


@blueprint.route("/sign-in", methods=["GET", "POST"])
@public
def sign_in() -> ResponseReturnValue:
    if request.method == "POST":
        try:
            begin_session(_checked(request.form.get("name", "").strip(), request.form.get("password", "")))
        except GujiError as error:
            return render_template("pages/sign_in.html", error=error.text), 401
    elif "user" not in g:
        return render_template("pages/sign_in.html")
    wanted = request.args.get("next", "")
    is_ours = re.fullmatch(r"/(?!/)[^\\]*", wanted) and wanted.isprintable()
    return redirect(request.script_root + (wanted if is_ours else "/"))


@blueprint.post("/sign-out")
@needs(Right.VIEWER)
@for_wardens
def sign_out() -> ResponseReturnValue:
    logout_user()
    return redirect(url_for(".sign_in"))


@blueprint.route("/account", methods=["GET", "POST"])
@needs(Right.VIEWER)
@for_wardens
def account() -> ResponseReturnValue:
    if user() is LOCAL:
        return redirect(url_for("users.index"))
    name, form = user().name, request.form
    if request.method == "GET":
        return render_template("pages/account.html")
    if form.get("do") == "token":
        return render_template("pages/account.html", token=accounts.new_token(store(), name))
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
    login_user(SignedIn(account))


def _checked(name: str, password: str) -> Account:
    throttle: Throttle = current_app.extensions["throttle"]
    return throttle.check(name, password)
