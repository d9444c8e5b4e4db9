"""A report as one HTML file that needs nothing else, and prints on A4."""

from __future__ import annotations

from base64 import b64encode
from typing import Any

from jinja2 import Environment, PackageLoader

from grading.text import Text
from webmap.reports.document import CONTENTS, Document, written


def as_html(document: Document) -> bytes:
    def finalize(value: Any) -> Any:
        # What a macro returns is markup, and a subclass of `str`.
        return written(value, document.language) if type(value) is str or isinstance(value, Text) else value

    templates = Environment(
        loader=PackageLoader("webmap"), autoescape=True, finalize=finalize, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["base64"] = lambda data: b64encode(data).decode()
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template("reports/report.html").render(document=document, CONTENTS=CONTENTS).encode()
