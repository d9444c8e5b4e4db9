"""A hall of five bays with six defects, surveyed from nothing: on a phone, by workbook, in JSON, and typed in full."""

import json
from contextlib import closing
from io import BytesIO

import openpyxl
import pytest
from PIL import Image
from playwright.sync_api import expect

from grading import Survey, appraise, validate
from grading.fields import declared
from grading.survey import MEMBER_MODELS
from inventory.derived.appraisals import appraisal_of
from inventory.edits.photos import photos_by_member
from inventory.model.layouts import LAYOUTS
from inventory.model.open_and_upgrade import open_store
from inventory.survey_files.values import header_of, worded
from tests.grading.timber.sound import SOUND
from tests.halls import CHECKLISTS, DEFECTS, HALL, with_hall
from tests.records import building_rows, put_surveys, survey
from webmap.editing.cells import as_typed

SLOTS = validate(LAYOUTS["hall"], HALL).slots()
SITE_AND_BUILDING = 8
"""The entries that make them: the site's code, name, level, region and class; the building's code, type and year."""


def typed_in_full():
    members = []
    for code, slot in SLOTS.items():
        sound = SOUND[slot.kind.removeprefix("timber_")] | {"role": slot.role}
        seismic = {"through_crack": False, "crack_depth_mm": 0, "top_displacement_mm": 0}
        sound |= seismic if slot.kind == "timber_column" else {}
        defect = dict([DEFECTS[code][:2]]) if code in DEFECTS else {}
        members.append({"code": code, "kind": slot.kind, **sound, **slot.sizes, **defect})
    site = {"code": "S", "level": "county", "region": "110101", "site_class": "II"}
    building = {"code": "B", "structure": "timber", "built_year": 1900, "storeys": 1}
    head = {"site": site, "building": building, "date": "2026-05-12", "all_main_members_listed": True}
    return appraise(validate(Survey, head | CHECKLISTS | {"members": members, "protected_parts": []}))


def grades(appraisal):
    members = {each.code: (each.grade, each.items, each.complete, each.provisional) for each in appraisal.members}
    return members, appraisal.seismic.verdict


def assert_as_if_typed_in_full(store):
    with store.read() as db:
        members, verdict = grades(appraisal_of(db, "B"))
    assert (members, verdict) == grades(typed_in_full())
    assert {code: each[0] for code, each in members.items() if each[0] != "a"} == {
        code: grade for code, (_, _, grade) in DEFECTS.items()
    }
    assert building_rows(store)["B"]["complete"]


def picture(colour="red"):
    Image.new("RGB", (8, 8), colour).save(photo := BytesIO(), "PNG")
    return photo.getvalue()


@pytest.fixture
def location(geopackage):
    return geopackage.new(with_hall)


@pytest.fixture
def hall(location):
    with closing(open_store(location)) as store:
        yield store


class Thumb:
    """Works a page, and counts the values entered apart from the taps that only move about."""

    def __init__(self, page):
        self.page, self.entries, self.taps = page, 0, 0

    def tap(self, locator):
        self.taps += 1
        locator.click()

    def enter(self, name, value):
        self.entries += 1
        inputs = self.page.locator(f"[name='{name}']:visible, [name$='.{name}']:visible")
        if isinstance(value, bool):
            inputs.and_(self.page.locator(f"[value={as_typed(value)}]")).check()
        elif inputs.evaluate("input => input.tagName") == "SELECT":
            inputs.select_option(value)
        else:
            inputs.fill(as_typed(value))

    def save(self, values, button="保存"):
        for name, value in values.items():
            self.enter(name, value)
        self.tap(self.page.get_by_role("button", name=button))


def test_on_a_phone(file_store, serve, page):
    thumb = Thumb(page)
    tap, enter, save = thumb.tap, thumb.enter, thumb.save
    page.emulate_media(reduced_motion="reduce")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{serve(file_store)}/new-site")
    save({"code": "S", "name": "示例寺", "level": "county", "region": "110101", "site_class": "II"})
    tap(page.get_by_role("link", name="新增建筑").first)
    save({"code": "B", "structure": "timber", "built_year": 1900})
    tap(page.get_by_role("link", name="布置构件"))
    save(HALL, "生成构件")
    tap(page.get_by_role("link", name="录入勘查"))
    enter("surveyor", "勘查员甲")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for code, (name, value, grade) in DEFECTS.items():
        tap(page.locator(f"[data-member='{code}']"))
        enter(name, value)
        if code == "Z-D6":
            expect(page.locator(".in-hand [data-field$=bow_mm] .foreseen")).to_contain_text("d′ 级 · 限值 ≤ 18 mm")
            with page.expect_file_chooser() as asking:
                page.get_by_role("button", name="添加照片").click()
            asking.value.set_files({"name": "柱.png", "mimeType": "image/png", "buffer": picture()})
            expect(page.get_by_role("button", name="✕")).to_be_visible()
        tap(page.locator(".in-hand .put-down"))
        expect(page.locator(f"[data-member='{code}'] [data-letter]")).to_have_text(grade)
    tap(page.get_by_role("button", name="全部 133"))
    tap(page.locator("[data-state=no_defect]"))
    enter("all_main_members_listed", True)
    for part, answers in CHECKLISTS.items():
        tap(page.locator(f"[data-field={part}] > summary"))
        for name, value in answers.items():
            enter(f"{part}.{name}", value)
    tap(page.locator("[data-field=protected_parts] > summary"))
    enter("protected_parts._none", True)
    expect(page.locator("[data-tier]")).to_have_text("立即处置")
    tap(page.get_by_role("button", name="保存并评定"))

    expect(page.locator("#wrong .defect[id]")).to_have_count(6)
    expect(page.locator("#member-Z-D6 li", has_text="侧向弯曲矢高").locator("img")).to_have_count(1)
    expect(page.locator("#missing")).to_have_count(0)
    assert_as_if_typed_in_full(file_store)
    assert thumb.entries + thumb.taps < 100, (thumb.entries, thumb.taps)


def test_by_workbook(hall, location, guji):
    assert guji("template", "hall.xlsx", "--building", "B", "--lang", "zh", "--db", location).status == 0
    book, entries = openpyxl.load_workbook("hall.xlsx"), []
    assert not {"石质构件", "楼楞", "抗震-砖石塔", "震后破坏", "应力波测区"} & set(book.sheetnames)

    def enter(sheet, header, value, row=4):
        cell = next(each for each in book[sheet][3] if each.value == header)
        entries.append(book[sheet].cell(row, cell.column, worded(value, "zh")))

    for header, value in (("勘查日期", "2026-05-12"), ("勘查人", "勘查员甲"), ("主要构件已全部列出", True)):
        enter("勘查概况", header, value)
    for code, (name, value, _) in DEFECTS.items():
        kind = SLOTS[code].kind
        row = next(cell.row for cell in book[kind.label.zh]["B"] if cell.value == code)
        enter(kind.label.zh, header_of(declared(MEMBER_MODELS[kind])[name]).zh, value, row)
    enter("成组声明", "勘查声明", "已检查，未见残损")
    enter("成组声明", "构件范围", "全部")
    enter("重点保护部位", "部位名称", "无")
    for part, sheet in (("ground", book["场地、地基与基础"]), ("structure", book["抗震-木结构"])):
        for name, value in CHECKLISTS[part].items():
            header = header_of(declared(declared(Survey)[part].models[0])[name]).zh
            row = next(cell.row for cell in sheet["A"] if cell.value == header)
            assert not sheet.row_dimensions[row].hidden
            entries.append(sheet.cell(row, 3, worded(value, "zh")))

    # An answer beside its cell: after the item's name, over its clause or after that, and one column too far.
    for shift, keeps in ((-2, True), (-1, False), (-1, True), (1, False)):
        cell = entries[-1].offset(column=shift)
        was, cell.value = cell.value, f"{cell.value} 0" if keeps else "0"
        book.save("slip.xlsx")
        refusal = guji("import", "slip.xlsx", "--db", location).err
        assert f"row {cell.row}," in refusal
        assert f"column {cell.column_letter}:" in refusal
        cell.value = was
    book.save("hall.xlsx")
    assert guji("import", "hall.xlsx", "--db", location).status == 0
    assert_as_if_typed_in_full(hall)
    assert SITE_AND_BUILDING + len(HALL) + len(entries) < 100


def test_the_full_workbook_has_the_rare_sheets(hall, editor_of):
    data = editor_of(hall).client.get("/buildings/B/workbook.xlsx?full=1").data
    assert {"石质构件", "震后破坏", "应力波测区"} < set(
        openpyxl.load_workbook(BytesIO(data), read_only=True).sheetnames
    )


def test_in_json_a_later_sweep_says_which_defects_it_leaves_standing(hall, location, guji, tmp_path):
    def imported(date, *statements, **more):
        values = {"building": "B", "date": date, "surveyor": "某", "statements": statements, **more}
        (tmp_path / "hall.json").write_text(json.dumps(values))
        return guji("import", "hall.json", "--db", location)

    sweep = {"statement": "no_defect", "members": "all"}
    members = [{"code": code, "kind": SLOTS[code].kind, name: value} for code, (name, value, _) in DEFECTS.items()]
    imported("2025-05-12", sweep, members=members, protected_parts=[], all_main_members_listed=True, **CHECKLISTS)
    ran = imported("2026-05-12", sweep)
    assert "does not undo the earlier defects of Z-A3, Z-D6" in ran.out + ran.err
    assert_as_if_typed_in_full(hall)
    assert "statements[0].members: “Z-A9” is no member" in imported("2026-06-01", sweep | {"members": ["Z-A9"]}).err
    imported("2026-06-01", {"声明": "无法到达", "构件范围": ["P4-*", "Z-D6"]})
    row = building_rows(hall)["B"]
    assert (row["members_complete"], row["members_d"], str(row["surveyed_on"])) == (133 - 6, 1, "2026-05-12")


def test_the_live_grade_is_of_what_would_stand_and_survives_a_slip(hall, editor_of):
    put_surveys(hall, survey({"code": "Z-A1", "kind": "timber_column", "bow_mm": 25}))
    editor = editor_of(hall)
    form = editor.opened("/buildings/B/new-survey")
    path = next(name for name, text in form.items() if text == "Z-A1").removesuffix(".code")
    typed = {f"{path}.statement": "no_defect", f"{path}.offset_ratio": "三成", "in_hand": path, "surveyor": ""}
    answer = editor.post("/buildings/B/foresee", form | typed).json
    assert (answer["marks"]["Z-A1"]["letter"], answer["marks"]["Z-A2"]["letter"]) == ("c", "?")
    assert "Z-A1" in answer["outlived"]
    assert "三成" in answer["lines"][f"{path}.offset_ratio"]["words"]
    assert building_rows(hall)["B"]["members_complete"] == 0
    editor.save("/buildings/B/new-survey", {f"{path}.statement": "no_defect"}, surveyor="某", date="2025-01-01")
    assert "不会撤销 Z-A1" in editor.text("/buildings/B")
    assert "已检查，未见残损</b>" in editor.text("/buildings/B/surveys/2025-01-01")


def test_members_are_edited_in_bulk_and_an_old_page_is_refused(hall, editor_of):
    editor, address = editor_of(hall, "surveyor"), "/buildings/B/members"
    old = editor.opened(address)
    editor.save(address, do="rename", member=["Z-A1", "Z-A2"], old="Z-", new="檐柱")
    editor.save(address, do="describe", member=["檐柱A1"], diameter_mm="45 cm")
    assert "直径 450" in editor.text(address)
    assert editor.post(address, old, do="remove", member="Z-A3").status_code == 409
    assert "diameter_mm" in editor.problems(address, do="describe", member="L-AB1", diameter_mm="300", width_mm="200")
    assert "bays" in editor.problems("/buildings/B/layout", bays="0")


def test_photos_of_a_defect_stand_together_and_outlive_their_member(hall, editor_of):
    put_surveys(hall, survey({"code": "Z-A1", "kind": "timber_column", "bow_mm": 25}))
    editor, address = editor_of(hall), "/buildings/B/members/Z-A1/photos"
    for day, colour in (("2025-01-01", "red"), ("2024-05-12", "blue")):
        editor.post(address, files=(BytesIO(picture(colour)), "a.png"), defect="bow_mm", taken_on=day)
    assert editor.post(address, files=(BytesIO(b"%PDF-1"), "a.pdf")).status_code == 422
    assert editor.post(address, files=(BytesIO(picture()), "a.png"), defect="twist_mm").status_code == 422
    finding = editor.text("/buildings/B").partition("侧向弯曲矢高")[2].partition("</li>")[0]
    assert 0 < finding.index("2025-01-01") < finding.index("2024-05-12")
    assert "2025-01-01" not in editor.text("/buildings/B/members/Z-A1?as_of=2024-06-01")
    editor.save("/buildings/B/members", do="remove", member="Z-A1")
    with hall.read() as db:
        assert photos_by_member(db, "S", "B") == {}
    assert editor.text("/buildings/B").count("/thumbnail") == 2
