import datetime as dt
import io
from dataclasses import replace

import docx
import pytest
from lxml import html
from PIL import Image

from inventory import queries
from inventory.derived.appraisals import appraisal_of
from inventory.edits.attachments import attach
from inventory.edits.transaction import writing
from inventory.model.terms import Action
from tests.halls import DEFECTS
from tests.records import YINGXIAN, column, put_repair, put_sites, put_surveys, survey
from tests.reports import OPINION, TREATMENTS, with_surveyed_hall
from webmap.palette import DANGER
from webmap.reports import FORMATS, compiled, location
from webmap.reports.document import Figure, Heading, Table

AWKWARD = '</w:t><script>{{7*7}}${7*7}{0}&"'


def report(store, code="B", language="en", as_of=None, **options):
    with store.read() as db:
        (building,) = queries.buildings(db, queries.Selection(buildings=(code,), as_of=as_of))
        return compiled(db, building, language, as_of, **options)


def text_of(document, suffix="html"):
    data = FORMATS[suffix](document)
    if suffix == "html":
        return html.fromstring(data.decode()).body.text_content()
    return "".join(docx.Document(io.BytesIO(data)).element.body.xpath(".//w:t/text()"))


def chapter(document, name):
    starts = [place for place, each in enumerate(document.body) if isinstance(each, Heading) and each.level == 1]
    start = next(place for place in starts if document.body[place].words.en == name)
    end = next((place for place in starts if place > start), None)
    return text_of(replace(document, cover=[], summary=[], body=document.body[start + 1 : end]))


@pytest.mark.parametrize(("code", "language"), [("BJ01-01", "en"), ("SC02-01", "zh"), ("BJ16-01", "zh")])
def test_with_the_annex_both_formats_show_every_finding_with_its_numbers_and_what_it_rests_on(
    file_sample, code, language
):
    document = report(file_sample, code, language, annex=True)
    with file_sample.read() as db:
        appraisal = appraisal_of(db, code)
    wanted = {appraisal.seismic.treatment(language), *(member.treatment(language) for member in appraisal.members)}
    for each in appraisal.findings():
        wanted |= {each.subject(language), each.value_text(language), each.limit_text, each.working}
        wanted |= {each.source(language).split()[-1], *(ruling.text(language) for ruling in each.rests_on)}
    for suffix in FORMATS:
        text = text_of(document, suffix)
        assert [words for words in wanted if words not in text] == []


def test_the_word_file_is_set_as_an_institute_would(sample):
    file = docx.Document(io.BytesIO(FORMATS["docx"](report(sample, "BJ01-01", "zh"))))
    chapters = [each.text.split()[-1] for each in file.paragraphs if each.style.name == "Heading 1"]
    assert chapters == [
        *("残损与构件安全性鉴定", "抗震鉴定", "未勘查的项目", "建筑概况", "鉴定范围、依据及内容", "检测仪器"),
        *("现状勘查", "鉴定结论与处理建议", "条文理解与本系统规则"),
    ]
    body, section = file.element.body, file.sections[-1]
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert section.footer._element.xpath(".//w:instrText/text()") == [" PAGE "]
    assert set(body.xpath(".//w:pStyle/@w:val | .//w:tblStyle/@w:val")) <= {style.style_id for style in file.styles}
    assert set(body.xpath(".//w:hyperlink/@w:anchor")) <= set(body.xpath(".//w:bookmarkStart/@w:name"))
    assert file.styles["Normal"].element.xpath(".//@w:eastAsia")[0] == "宋体"
    # Only the cover and the two tables of facts have no header row.
    assert len(body.xpath(".//w:tblHeader")) == len(file.tables) - 3


def test_it_says_which_surveys_stand_and_what_a_repair_left_unexamined(file_store):
    put_surveys(
        file_store,
        survey(column(bow_mm=5), date="2020-01-01"),
        survey(column(surface_decay_ratio=0.1), column("Z2", "c"), date="2021-01-01", reason="Rot at the foot"),
        survey({"code": "Z1", "kind": "timber_column", "bow_mm": 7}, date="2022-01-01"),
    )
    put_repair(file_store, "2023-01-01", members="Z2")
    document = report(file_store, annex=True)
    assert "readings taken on 2021-01-01, 2022-01-01." in text_of(document)
    assert "Rot at the foot" in chapter(document, "Scope, basis and content")
    assert "Member Z2Surface decay ratio; Heart decay ratio" in chapter(document, "What was not examined")
    assert "Member Z2Not examinedExamine the missing items" in chapter(document, "Conclusion and treatment")
    first = next(at for at, each in enumerate(document.body) if isinstance(each, Heading) and each.level == 3)
    checks = next(each for each in document.body[first:] if isinstance(each, Table))
    values = {row[0].words.en: (row[1].words.en, list(row[1].notes)) for row in checks.cells}
    assert (values["Surface decay ratio"], values["Bow"]) == (("0.1", ["2021-01-01"]), ("7 mm", []))
    earlier = text_of(report(file_store, as_of=dt.date(2021, 6, 1)))
    assert "Member Z2Grade cprovisionalMeasures may be taken" in earlier
    assert "2022-01-01" not in earlier


def test_a_hall_with_six_defects_takes_under_fifteen_pages_and_its_contents_are_filled_in(file_store):
    with_surveyed_hall(file_store)
    document = report(file_store, language="zh")
    defects, sound = [each for each in document.body if isinstance(each, Table)][:2]
    assert defects.cells[0][0].words == "Z-D6"
    assert {row[0].words: (row[1].words.zh[0], len(row[4].pictures)) for row in defects.cells} == {
        code: (grade, 1) for code, (_, _, grade) in DEFECTS.items()
    }
    assert "≤ 18 mm" in defects.cells[0][3].notes[0].zh  # 4500 / 250
    assert (len(sound.rows), sum(int(row[1]) for row in sound.rows)) == (6, 133 - 6)
    assert f"构件 Z-D6d 级待确认必须立即采取措施{TREATMENTS['Z-D6']}" in chapter(document, "Conclusion and treatment")
    file = docx.Document(io.BytesIO(FORMATS["docx"](document)))
    body = file.element.body
    pages = [int(link.xpath("./w:r/w:t/text()")[-1]) for link in body.xpath(".//w:hyperlink")]
    assert pages == sorted(pages)
    assert (pages[0], len(pages)) == (4, len(document.contents))  # after the cover, the conclusion and the contents
    assert pages[-1] < 14
    assert len(set(body.xpath(".//wp:docPr/@id"))) == 2 + 6 + 1  # plans, photos and the map
    opinion, *between = body.xpath("./w:tbl[.//w:trHeight]/preceding-sibling::w:p")[-3:]
    assert opinion.text == OPINION
    assert all(file.styles[each.style].paragraph_format.keep_with_next for each in (opinion, *between))


def test_an_opinion_that_later_readings_have_overtaken_says_so(file_store):
    words = {"surveyor": "某", "opinion": "It is sound."}
    put_surveys(file_store, survey(column(own_treatment="Leave it."), date="2020-01-01", **words))
    assert "The engineer's opinion: It is sound." in text_of(report(file_store))
    put_surveys(file_store, survey(column("Z1", "c"), date="2021-01-01"))
    text = text_of(report(file_store))
    assert "The engineer's opinion" not in text
    assert text.count("某 2020-01-01. Written before the latest readings.") == 2
    put_repair(file_store, "2022-01-01", members="Z1")
    put_surveys(file_store, survey(date="2022-02-01", opinion="Now mended."))
    text = text_of(report(file_store))
    assert ("Leave it." in text, "The engineer's opinion: Now mended." in text) == (False, True)


def test_a_building_never_surveyed_is_said_to_be_just_that(file_sample):
    text = text_of(report(file_sample, "SX21-01"), "docx")
    assert "has never been surveyed" in text
    assert not any(words in text for words in ("Grade", "Passes", "Signature", "Routine"))


def test_users_text_stays_text_and_photos_are_shown(file_store):
    put_sites(file_store, {"code": "S", "name": f"寺\x0b\u202e{AWKWARD}", **YINGXIAN})
    said = dict.fromkeys(
        ("reason", "description", "client", "surveyor", "notes", "opinion", "advised_treatment", "institute"),
        f"a\x01\uffff{AWKWARD}\r\nb",
    )
    put_surveys(file_store, survey(column(AWKWARD, "c", remarks=AWKWARD), instruments=[{"name": AWKWARD}], **said))
    Image.new("RGBA", (300, 600)).save(photo := io.BytesIO(), "PNG")
    with writing(file_store, Action.EDIT, "tester") as change:
        attach(change, "S", "B", "east.png", photo.getvalue(), f"东檐{AWKWARD}")
        attach(change, "S", None, "gate.png", photo.getvalue(), "another building")
    document = report(file_store)
    for suffix in FORMATS:
        text = text_of(document, suffix)
        assert all(
            words in text for words in (f"寺  {AWKWARD}", f"a  {AWKWARD}", f"Member {AWKWARD}", f"东檐{AWKWARD}")
        )
    page = html.fromstring(FORMATS["html"](document).decode())
    assert not page.xpath("//script")
    assert [source[:15] for source in page.xpath("//@src")] == ["data:image/png;", "data:image/jpeg"]


def test_the_map_marks_the_building_to_scale(file_sample):
    # The site's zones are drawn about its position, so the building is at the middle of the plan.
    where, plan = (each for each in report(file_sample, "BJ01-01").body if isinstance(each, Figure))
    assert "门头沟区" in where.note.en
    picture = Image.open(io.BytesIO(plan.image))
    assert "#{:02x}{:02x}{:02x}".format(*picture.getpixel((picture.width // 2, picture.height // 2))) == DANGER.colour
    # At 60° a degree of longitude is 55.6 km.
    panel = location.Panel(location.shapely.box(10, 59.9, 11, 60.1), 1)
    west, _, east, _ = panel.pixels(location.shapely.LineString([(10, 60), (11, 60)]))
    assert (east - west) / panel.image.width * panel.km == pytest.approx(55.6)


@pytest.mark.parametrize(
    ("site", "words"),
    [({"region": "140622"}, "position is not on record"), ({"lon": -1, "lat": 52}, "no location map")],
)
def test_a_place_that_cannot_be_mapped_is_said_so(file_store, site, words):
    put_sites(file_store, {"code": "S", **site})
    put_surveys(file_store, survey(column()))
    assert words in text_of(report(file_store))


def test_the_buttons_on_a_buildings_page(file_sample, serve, page):
    page.goto(f"{serve(file_sample)}/buildings/BJ09-01?as_of=2023-01-01")
    with page.expect_download() as download:
        page.get_by_role("link", name="下载鉴定报告").click()
    assert download.value.suggested_filename.endswith("鉴定报告 2023-01-01.docx")
    assert docx.Document(str(download.value.path())).core_properties.title == "文物建筑鉴定报告"
    page.get_by_role("link", name="查看报告").click()
    assert "必须立即采取措施" in page.inner_text("body")
    assert page.locator("img").first.evaluate("async (image) => (await image.decode(), image.naturalWidth)") > 1000
