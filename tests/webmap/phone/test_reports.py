"""What a phone sends, as the server takes it."""

import datetime as dt
from io import BytesIO
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image

from inventory.disasters.events import save_disaster
from inventory.edits.attachments import thumbnail
from inventory.edits.transaction import writing
from inventory.inspections.dangers import move_danger
from inventory.inspections.records import Move
from inventory.model import schema
from inventory.model.inspection_terms import CHECKLIST, EventKind
from inventory.model.terms import Action
from tests.records import site_rows
from tests.webmap.phone.visits import COUNTY, WARDEN, photo, rows, signed_in

TODAY = dt.date.today()
WALL = {"found": "trouble", "danger-0-kind": "structure", "danger-0-severity": "serious"}


def send(client, form, site="Y1", **options):
    return client.post(f"/phone/sites/{site}", data={"date": str(TODAY), **form}, **options)


def ledger(store):
    return [(each.code, each.severity, each.status) for each in rows(store, schema.dangers)]


def test_a_danger_is_followed_from_visit_to_visit(county, client_of):
    warden = signed_in(county, client_of)
    for _ in range(2):
        assert send(warden, WALL | {"submission": "1", "danger-0-responsible": "someone"}).status_code == 200
    assert ledger(county) == [("Y1-H1", "serious", "found")]
    send(warden, {"found": "well", "submission": "2"})
    first, second = rows(county, schema.inspections)
    assert (first.inspector, first.checklist) == (WARDEN, {"structure": False})
    assert second.checklist == {kind: True for kind in CHECKLIST if kind != "structure"}

    send(warden, {"found": "well", "known:Y1-H1": "worse"})
    assert ledger(county) == [("Y1-H1", "urgent", "found")]
    send(warden, {"found": "well", "known:Y1-H1": "mended", "known:Y1-H1:far": (BytesIO(photo("red")), "a.jpg")})
    assert ledger(county) == [("Y1-H1", "urgent", "mended")]
    assert [(each.danger, each.step) for each in rows(county, schema.photos)] == [("Y1-H1", "mended")]
    assert site_rows(county)["Y1"]["risk"] == "urgent"

    # The office closes it while two more visits wait for a signal.
    with writing(county, Action.EDIT, "chief") as change:
        move_danger(change, "Y1-H1", Move(step="checked", date=TODAY, note="已复查"))
    assert send(warden, {"found": "well", "known:Y1-H1": "mended"}).status_code == 200
    assert send(warden, {"found": "well", "known:Y1-H1": "still"}).status_code == 200
    assert ledger(county) == [("Y1-H1", "urgent", "checked"), ("Y1-H2", "urgent", "found")]


def test_a_visit_cannot_speak_of_another_sites_danger(file_county, client_of):
    send(signed_in(file_county, client_of, "chief"), WALL, "Y3")
    assert send(signed_in(file_county, client_of), {"found": "well", "known:Y3-H1": "mended"}).status_code == 200
    assert ledger(file_county) == [("Y3-H1", "serious", "found")]


def test_a_disaster_asks_for_a_quick_inspection(file_county, client_of):
    with writing(file_county, Action.EDIT, "chief") as change:
        event = save_disaster(change, "虚构暴雨", EventKind.RAINSTORM, TODAY, [COUNTY])
    warden, chief = signed_in(file_county, client_of), signed_in(file_county, client_of, "chief")
    assert warden.get("/phone/").text.count("虚构暴雨后要去看") == 2
    assert send(warden, {"event": event}).status_code == 422
    assert send(warden, {"event": event, "damage": "severe"}).status_code == 200
    assert ledger(file_county) == [("Y1-H1", "urgent", "found")]
    assert warden.get("/phone/").text.count("虚构暴雨后要去看") == 1
    assert chief.get(f"/phone/?event={event}").text.count("data-site=") == 2


def test_what_is_refused_says_why_and_leaves_nothing(file_county, client_of):
    warden = signed_in(file_county, client_of)
    for form, words in (
        ({}, "请选择"),
        ({"danger-0-kind": "fire"}, "隐患等级"),
        (WALL | {"date": str(TODAY + dt.timedelta(days=2))}, "巡查日期"),
        (WALL | {"phone_lat": "nan"}, "纬度"),
        (WALL | {"danger-0-far": (BytesIO(photo("red")[:200]), "cut.jpg")}, "cut.jpg"),
        (WALL | {"danger-0-far": (BytesIO(photo("red", kind="HEIF")[:400]), "cut.heic")}, "cut.heic"),
    ):
        refusal = send(warden, form)
        assert (refusal.status_code, words in refusal.text) == (422, True), refusal.text
    assert send(warden, WALL, headers={"X-Entered-By": quote("护庙乙")}).status_code == 401
    assert rows(file_county, schema.inspections) == rows(file_county, schema.contents) == []


def test_an_iphones_photo_is_kept_with_its_time(file_county, client_of):
    heic = photo("red", kind="HEIF")
    send(signed_in(file_county, client_of), WALL | {"danger-0-far": (BytesIO(heic), "IMG_1.HEIC")})
    (kept,) = rows(file_county, schema.photos)
    assert (kept.name, kept.media_type, kept.taken_at) == ("IMG_1.HEIC", "image/heif", "2024-05-12T14:28:04")
    shown = Image.open(
        BytesIO(signed_in(file_county, client_of, "chief").get(f"/sites/Y1/photos/{kept.id}/thumbnail").data)
    )
    assert (shown.format, shown.size) == ("JPEG", (48, 64))


@pytest.mark.parametrize(("kind", "order"), [("PNG", "<u2"), ("TIFF", "<u2"), ("TIFF", ">u2")])
def test_a_16_bit_scan_keeps_its_greys(kind, order):
    Image.fromarray(np.full((1200, 1200), 100 * 257, order)).save(scan := BytesIO(), kind)
    assert Image.open(BytesIO(thumbnail(scan.getvalue()))).getpixel((9, 9)) == (100, 100, 100)
