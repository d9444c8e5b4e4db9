"""Serves the guide in Chinese, from the Markdown beside this file, and finds the part that explains a page."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from flask import Blueprint, render_template, request, url_for
from markdown_it import MarkdownIt
from markupsafe import Markup

from inventory.access.accounts import Right
from webmap.guard import for_wardens
from webmap.visit import user

blueprint = Blueprint("guide", __name__)

READERS = {"officials": "文物部门", "surveyors": "勘查员", "wardens": "文保员"}
EXPLAINS = {
    ("officials", "导入台账"): ("editing.importing.", "editing.duplicates.", "lists.sites"),
    ("officials", "看本周该办什么"): ("monitor.",),
    ("officials", "看哪些最危险"): ("map.", "lists.priorities"),
    ("officials", "几个词的意思"): ("lists.buildings", "records.site"),
    ("officials", "办理隐患"): ("patrols.ledger.",),
    ("officials", "安排巡查"): ("patrols.rounds.", "patrols.visits.", "users.", "assigning.", "cards."),
    ("officials", "灾后排查"): ("patrols.disasters.", "quakes."),
    ("officials", "编年度计划"): ("planning.",),
    ("officials", "出报表和材料"): ("lists.summary", "papers."),
    ("officials", "上报和下发数据"): ("editing.exchanging.",),
    ("officials", "改错了怎么办"): ("editing.history.", "editing.deleting."),
    ("surveyors", "先去哪里"): ("lists.survey_first",),
    ("surveyors", "布置构件"): ("editing.members.",),
    ("surveyors", "录入勘查"): ("editing.surveys.",),
    ("surveyors", "看结果"): ("records.building", "records.members.", "editing.works."),
    ("surveyors", "审核与出报告"): ("editing.sign_off.",),
    ("wardens", "去看一处文物点"): ("phone.",),
}
"""Each part, by its reader and heading, with how the endpoints of the pages that it explains begin."""


@dataclass(frozen=True)
class Guide:
    title: str
    headings: list[str]
    html: Markup


@blueprint.get(f"/guide/<any({', '.join(READERS)}):reader>")
@for_wardens
def page(reader: str) -> str:
    return render_template("pages/guide.html", guide=guide_for(reader), reader=reader, READERS=READERS)


@blueprint.app_template_global()
def guide_link() -> str:
    """The address of the part that explains the page in hand, or else of the account's own guide."""
    for (reader, heading), endpoints in EXPLAINS.items():
        if (request.endpoint or "").startswith(endpoints):
            # A warden's guide opens at its top, where the warning is.
            return url_for("guide.page", reader=reader, _anchor=None if reader == "wardens" else heading)
    own = {Right.WARDEN: "wardens", Right.SURVEYOR: "surveyors"}
    return url_for("guide.page", reader=own.get(user().role, "officials"))


@cache
def guide_for(reader: str) -> Guide:
    """A heading is its own anchor, and pictures have relative addresses, so the source reads alike in a repository."""
    title, _, text = files(__name__).joinpath(f"{reader}.md").read_text("utf-8").partition("\n")
    markdown = MarkdownIt("js-default")
    tokens, headings = markdown.parse(text), []
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            headings.append(tokens[place + 1].content)
            token.attrSet("id", headings[-1])
        for link in (child for child in token.children or () if child.type == "link_open"):
            link.attrSet("href", str(link.attrs["href"]).replace(".md", ""))
    return Guide(title.lstrip("# "), headings, Markup(markdown.renderer.render(tokens, markdown.options, {})))
