"""Pagodas by storey and face, walls by stretch, and bridges by span. Each is drawn unrolled, as one level."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import ClassVar

from grading.fields import field
from grading.terms import MemberKind, Role
from grading.text import Text
from inventory.model.layouts.grid import Axis, Layout, Level, Point, Slot, between

_STONE = MemberKind.STONE


class Pagoda(Layout):
    title: ClassVar[Text] = Text("Pagoda", "塔")

    storeys: int = field("Storeys", "层数", required=True, ge=1, le=30)
    faces: int = field(
        "Faces",
        "面数",
        required=True,
        ge=1,
        le=12,
        hint=Text("Counted clockwise from the door.", "自正门起顺时针编号。"),
    )
    timber: bool | None = field(
        "Timber frame",
        "木构塔",
        hint=Text("Yes gives each face a column, a beam and a bracket set.", "选“是”时，每面生成柱、枋、斗栱各一件。"),
    )

    def levels(self) -> Iterator[Level]:
        pitch, slots = 2 if self.timber else 1, []
        for storey, face in product(range(1, self.storeys + 1), range(1, self.faces + 1)):
            x, y = 2 * face, pitch * storey
            at, line = between((x - 0.9, y), (x + 0.9, y))
            parts: list[tuple[str, MemberKind, Text, Point, tuple[Point, Point] | None]] = [
                ("T", _STONE, Text("masonry", "塔身"), at, line)
            ]
            if self.timber:
                parts = [
                    ("Z", MemberKind.COLUMN, Text("column", "角柱"), (x - 1, y), None),
                    ("F", MemberKind.BEAM, Text("tie beam", "额枋"), at, line),
                    ("DG", MemberKind.DOUGONG, Text("bracket sets", "斗栱"), (x, y + 1), None),
                ]
            name = Text("Storey {storey}, face {face}: {what}", "第 {storey} 层第 {face} 面{what}")
            slots += [
                Slot(f"{code}{storey}-{face}", kind, name.format(storey=storey, face=face, what=what), spot, run)
                for code, kind, what, spot, run in parts
            ]
        across = [Axis(str(face), 2 * face) for face in range(1, self.faces + 1)]
        up = [Axis(f"{storey}F", pitch * storey) for storey in range(1, self.storeys + 1)]
        yield Level(Text("Faces, unrolled", "各面展开图"), across, up, slots)


class Wall(Layout):
    title: ClassVar[Text] = Text("Wall", "城墙")

    stretches: int = field("Stretches", "段数", required=True, ge=1, le=100)
    stretch_m: float | None = field(
        "Length of a stretch", "每段长度", unit="m", ge=1, le=5000, hint=Text("For their names.", "用于按里程命名。")
    )

    def levels(self) -> Iterator[Level]:
        parts = (
            ("W", Text("outer face", "外侧墙体"), Role.MAIN),
            ("D", Text("top and parapets", "墙顶与垛口"), Role.COMMON),
            ("N", Text("inner face", "内侧墙体"), Role.MAIN),
        )
        for first in range(1, self.stretches + 1, 10):
            run, slots = range(first, min(first + 9, self.stretches) + 1), []
            for n, (y, (code, what, role)) in product(run, enumerate(parts)):
                name = Text("Stretch {n}{reach}: {what}", "第 {n} 段{reach}{what}")
                reach: Text | str = ""
                if length := self.stretch_m:
                    reach = Text(" ({a:g}–{b:g} m)", "（{a:g}～{b:g} m）").format(a=(n - 1) * length, b=n * length)
                place = between((2 * n - 0.9, y), (2 * n + 0.9, y))
                slots.append(Slot(f"Q{n}-{code}", _STONE, name.format(n=n, reach=reach, what=what), *place, role=role))
            title = Text("Stretches {a} to {b}", "第 {a}～{b} 段").format(a=first, b=run[-1])
            up = [Axis(code, y) for y, (code, _, _) in enumerate(parts)]
            yield Level(title, [Axis(str(n), 2 * n) for n in run], up, slots)


class Bridge(Layout):
    title: ClassVar[Text] = Text("Bridge", "桥")

    spans: int = field("Spans", "孔数", required=True, ge=1, le=60)

    def levels(self) -> Iterator[Level]:
        slots = []
        for n in range(self.spans + 1):
            name = Text("Pier {n}", "{n} 号桥墩") if 0 < n < self.spans else Text("Abutment {n}", "{n} 号桥台")
            slots.append(Slot(f"D{n}", _STONE, name.format(n=n), (2 * n, 0), ((2 * n, 0), (2 * n, 1))))
        parts = (
            ("G", Text("Span {n}: arch or slabs", "第 {n} 孔拱券或石梁"), Role.MAIN),
            ("Q", Text("Span {n}: side walls", "第 {n} 孔侧墙"), Role.MAIN),
            ("M", Text("Span {n}: deck and rails", "第 {n} 孔桥面与栏杆"), Role.COMMON),
        )
        for n, (y, (code, name, role)) in product(range(1, self.spans + 1), enumerate(parts, 1)):
            slots.append(Slot(f"{code}{n}", _STONE, name.format(n=n), *between((2 * n - 2, y), (2 * n, y)), role=role))
        yield Level(Text("Elevation", "立面"), [Axis(str(n), 2 * n) for n in range(self.spans + 1)], [], slots)
