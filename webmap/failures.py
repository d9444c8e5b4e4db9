"""What a visitor sees when a request fails: a page, or JSON for a program."""

from __future__ import annotations

from flask import Flask, Response, current_app, jsonify, make_response, render_template, request
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException

from grading.errors import GujiError
from grading.text import Text
from inventory.change_set import ConflictError
from inventory.store import StoreError
from webmap.guard import API
from webmap.visit import language, store

_TITLES = {
    400: Text("That cannot be done", "无法完成该操作"),
    401: Text("Please sign in", "请先登录"),
    403: Text("Not allowed", "没有权限"),
    404: Text("Not found", "未找到"),
    409: Text("Changed by someone else", "记录已被他人修改"),
    413: Text("Too large", "文件过大"),
    503: Text("The catalogue is not available", "名录暂时不可用"),
}
_CAUSES = {
    404: Text("There is no such page or record in your region.", "在您的辖区内没有这个页面或记录。"),
    405: Text("This address does not take that kind of request.", "该地址不接受此类请求。"),
    413: Text("This is larger than Guji takes here.", "提交的内容超过了允许的大小。"),
    500: Text(
        "This is a fault in Guji, and the server's log has its details. No change is left half made.",
        "这是软件的故障，详情见服务器日志。不会留下未完成的修改。",
    ),
}
_STALE_FORM = Text("The form has expired. Go back, reload it and try again.", "表单已过期，请返回并刷新后重试。")


def explain_failures(app: Flask) -> None:
    app.register_error_handler(Exception, _failed)


def _failed(error: Exception) -> Response:
    try:
        with store().explained():
            raise error
    except GujiError as known:
        status = 503 if isinstance(known, StoreError) else 409 if isinstance(known, ConflictError) else 400
        return _answer(status, known.text(language()))
    except CSRFError:
        return _answer(400, _STALE_FORM(language()))
    except HTTPException as refusal:
        status, own = refusal.code or 500, vars(refusal).get("description")
        response = _answer(status, own or _CAUSES.get(status, _TITLES.get(status, _TITLES[400]))(language()))
        response.headers.extend(header for header in refusal.get_headers() if header[0] != "Content-Type")
        return response
    except Exception:
        if current_app.testing:
            raise
        current_app.logger.exception("%s %r failed", request.method, request.path)
        return _answer(500, _CAUSES[500](language()))


def _answer(status: int, cause: str) -> Response:
    title = _TITLES.get(status, _TITLES[400])
    if request.path.startswith(API) or request.accept_mimetypes.best == "application/json":
        return make_response(jsonify(code=title.en, description=cause), status)
    return make_response(render_template("pages/failure.html", status=status, title=title, cause=cause), status)
