"""A real server on loopback, and a real browser that notices what a page should never do."""

import shutil
from contextlib import contextmanager
from threading import Thread
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.stores import need
from webmap.server import create_server

PASSWORD = "a long test password"
PLAIN_HOST = "office.test"
"""A name for loopback that Chromium does not trust, as it does not an office's plain HTTP."""
_THRIFTY = ("--disable-gpu", "--disable-software-rasterizer", "--in-process-gpu", "--disable-site-isolation-trials")
"""Fewer processes, and no imitation of a graphics card."""


@contextmanager
def served(store):
    """The address of a waitress server for this catalogue."""
    server = create_server(store, "127.0.0.1", 0)
    thread = Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}"
    finally:
        # Only the server's own thread may close its sockets.
        server.trigger.pull_trigger(lambda: [channel.close() for channel in list(server._map.values())])
        thread.join(10)
        server.task_dispatcher.shutdown()


@contextmanager
def chromium():
    # The shell is the same engine with no browser window around it, and opens a page in half the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        args = (*_THRIFTY, f"--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1")
        browser = playwright.chromium.launch(executable_path=need(found, "Chromium", "chromium"), args=args)
        yield browser
        browser.close()


@contextmanager
def watched(browser, *, locale="zh-CN", width=1360, height=860, **options):
    """A page. In the end it must have had no script error, no console error and no request to another host.

    A test that expects some, such as a 404, takes them out of `page.faults`.
    """
    options = {"viewport": {"width": width, "height": height}, "reduced_motion": "reduce"} | options
    context = browser.new_context(locale=locale, **options)
    context.set_default_timeout(30_000)
    page = context.new_page()
    page.faults = faults = []

    def note_stranger(request):
        if urlsplit(request.url).scheme in ("http", "https") and urlsplit(request.url).hostname not in (
            "127.0.0.1",
            PLAIN_HOST,
        ):
            faults.append(f"request to {request.url}")

    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("request", note_stranger)
    try:
        yield page
    finally:
        context.close()
    assert not faults, faults


def sign_in(page, address, name):
    page.goto(f"{address}/sign-in")
    page.fill("#name", name)
    page.fill("#password", PASSWORD)
    page.press("#password", "Enter")
    page.wait_for_url(lambda url: "/sign-in" not in url)
