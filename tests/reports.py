"""The invented five-bay hall, surveyed, with a photo of each defect and its engineer's words."""

import datetime as dt
import io

from PIL import Image, ImageDraw

from grading import Survey, validate
from inventory.edits import photos
from inventory.edits.members import rows_of
from inventory.edits.transaction import writing
from inventory.model.terms import Action
from tests.halls import CHECKLISTS, DEFECTS, with_hall
from tests.records import put_surveys

DAY = dt.date.today() - dt.timedelta(days=12)
OPINION = "残损集中在西北角，系屋面长期渗漏所致。木构架整体尚稳，但角柱弯曲仍在发展，雨季前应先行支顶。"
WORDS = {
    "surveyor": "某",
    "institute": "示例鉴定所（虚构）",
    "client": "示例文物管理所（虚构）",
    "reason": "修缮前鉴定。",
    "description": "面阔五间，进深三间，单檐歇山顶，抬梁式木构架。1900 年重建，1985 年揭瓦维修。（虚构）",
    "opinion": OPINION,
    "advised_treatment": "先支顶，再揭瓦修缮屋面，随后进行第二级鉴定。",
    "instruments": [{"name": "全站仪", "purpose": "倾斜、挠度"}, {"name": "微钻阻力仪", "purpose": "内部腐朽"}],
}
TREATMENTS = {"Z-D6": "立即支顶，整根更换。", "Z-A3": "剔补柱脚糟朽部分，作防腐处理。"}


def with_surveyed_hall(store):
    with_hall(store)
    with store.read() as db:
        kinds = {code: row["kind"] for code, row in rows_of(db, "B").items()}
    members = [
        {"code": code, "kind": kinds[code], name: value, "own_treatment": TREATMENTS.get(code)}
        for code, (name, value, _) in DEFECTS.items()
    ]
    values = {"site": {"code": "S"}, "building": {"code": "B", "structure": "timber", "storeys": 1}, "date": DAY}
    values |= {"members": members, "statements": [{"statement": "no_defect", "members": "all"}]}
    values |= {"protected_parts": [], "all_main_members_listed": True}
    put_surveys(store, validate(Survey, values | CHECKLISTS | WORDS))
    with writing(store, Action.EDIT, "tester") as change:
        for code, (name, _, _) in DEFECTS.items():
            picture = Image.new("RGB", (400, 300), "#8a6f52")
            ImageDraw.Draw(picture).text((200, 150), code, "white", font_size=60, anchor="mm")
            picture.save(data := io.BytesIO(), "JPEG")
            place = photos.place_of(change.db, "B", code, name, DAY)
            photos.attach_photo(change, "S", place, f"{code}.jpg", data.getvalue())
