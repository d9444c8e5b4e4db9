import datetime as dt
import re
from io import BytesIO

import docx
import openpyxl
import pytest

from inventory.disasters.events import save_disaster
from inventory.edits.transaction import writing
from inventory.model.inspection_terms import DangerKind, EventKind
from inventory.model.terms import Action
from inventory.queries import Selection
from inventory.queries.cross_table import MOST_OWNERS, Axis, cross_table
from tests.patrols import day, move, patrol, photo
from tests.plans import COUNTY, fill
from tests.records import YINGXIAN, put_sites


def crossed(store, down, across):
    with store.read() as db:
        table = cross_table(db, Selection(region=COUNTY), down, across)
    return [each.name.zh for each in table.rows], [each.name.zh for each in table.columns], table.counts.tolist()


def test_a_cross_table_has_every_site_once(store, client_of):
    fill(store)
    assert crossed(store, Axis.PERIOD, Axis.OWNERSHIP) == (
        ["明", "清", "不详"],
        ["集体", "国有", "不详"],
        [[2, 1, 0], [1, 0, 0], [0, 0, 1]],
    )
    assert crossed(store, Axis.REGION, Axis.RISK) == (
        ["下社镇", "金城镇"],
        ["紧急", "高", "未评定"],
        [[0, 2, 1], [2, 0, 0]],
    )
    assert {sum(map(sum, crossed(store, down, across)[2])) for down in Axis for across in Axis} == {5}
    answer = client_of(store).get(f"/statistics.xlsx?region={COUNTY}&across=risk")
    assert list(openpyxl.load_workbook(BytesIO(answer.data)).active.values)[-1] == ("合计", 5, 2, 2, 1)


def test_rare_owners_are_one_group(file_store):
    owners = [f"村{number:02}" for number in range(MOST_OWNERS + 3)]
    put_sites(file_store, *({"code": f"S{n}", "ownership": each, **YINGXIAN} for n, each in enumerate([*owners, None])))
    names, _, counts = crossed(file_store, Axis.OWNERSHIP, Axis.LEVEL)
    assert (names[-2:], counts[-3:]) == (["其余各类", "不详"], [[1], [3], [1]])


@pytest.fixture
def patrolled(file_store):
    fill(file_store)
    with writing(file_store, Action.EDIT, "tester") as change:
        rain = save_disaster(change, "七月暴雨", EventKind.RAINSTORM, day("2025-07-20"), [COUNTY])
    patrol(file_store, day("2024-12-31"), {"kind": "fire", "severity": "general"}, site="D")
    move(file_store, "checked", day("2025-01-01"), "D-H1", person="所长", note="已清理")
    seen = {"kind": "structure", "severity": "urgent", "description": "夯土开裂", "photos": [photo()]}
    patrol(file_store, day("2025-03-02"), seen, site="E")
    patrol(file_store, day("2025-07-22"), site="C", kind="quick", event=rain, damage="moderate")
    patrol(file_store, day("2026-01-01"), {"kind": "theft", "severity": "urgent"}, site="D")
    return file_store


def test_the_briefing_tells_of_its_period_alone_in_the_official_layout(patrolled, client_of):
    answer = client_of(patrolled).get(f"/briefing.docx?region={COUNTY}&from=2025-01-01&to=2025-12-31&office=应县文物局")
    paper = docx.Document(BytesIO(answer.data))
    words = "\n".join(each.text for each in paper.paragraphs)
    for sentence in (
        "截至2025年12月31日，应县登记在册的现存不可移动文物共5处，其中风险等级为紧急的3处、高风险的2处",
        "省级文物保护单位1处、县级文物保护单位2处、未定级不可移动文物2处",
        "（一）戊遗址。位于下社镇，未定级不可移动文物，风险等级为紧急。2025年3月2日发现紧急隐患（夯土开裂），尚未销号",
        "紧急文物点由2处增为3处。戊遗址的风险等级升高",
        "本期巡查2次，覆盖文物点2处",
        "本期发现隐患2项，复查销号1项。截至期末，未销号的2项，其中紧急1项、严重1项",
        "“七月暴雨”涉及文物点5处，已排查1处，受损1处（中等破坏1处），尚有4处未排查",
        "2025年度尚无已登记的文物保护计划",
        "5处从未勘查鉴定",
        "特此报告。\n\n附件：应县文物风险分布图\n\n应县文物局\n",
    ):
        assert sentence in words
    assert [cell.text for cell in paper.tables[0].rows[-1].cells] == ["合计", "5", "3", "2", "0", "0", "0"]
    assert len(paper.inline_shapes) == 2  # the map, and the danger's photo
    page = paper.sections[0]
    assert round(210 - page.left_margin.mm - page.right_margin.mm) == 156
    assert round(297 - page.top_margin.mm - page.bottom_margin.mm) == 225


def test_each_sheet_is_one_printed_page_however_much_is_on_record(patrolled, serve, page):
    long = "墙体开裂外鼓" * 30
    facts = dict.fromkeys(("name", "address", "period", "ownership", "use", "responsible", "warden", "danger"), long)
    put_sites(patrolled, {"code": "E", **facts})
    dangers = [{"kind": kind, "severity": "serious", "description": kind + long} for kind in list(DangerKind)[1:7]]
    patrol(patrolled, dt.date.today(), *(each | {"responsible": long[:40]} for each in dangers), site="E")
    page.goto(f"{serve(patrolled)}/sheets?region={COUNTY}")
    sheet = page.locator(".site-sheet", has_text="未销号隐患（7 项）")
    assert sheet.locator("img").evaluate_all("found => found.map(each => each.naturalWidth > 0)") == [True, True]
    assert "夯土开裂" in sheet.locator(".open tr").nth(1).inner_text()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 5
