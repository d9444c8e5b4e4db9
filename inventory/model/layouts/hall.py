"""A timber hall: columns on numbered and lettered axes, and the beams, bracket sets and roof that they carry."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from grading.fields import ImpossibleError, field
from grading.items import size
from grading.terms import MemberKind, Role
from grading.text import Choice, Text
from inventory.model.layouts.grid import Axis, Layout, Level, Point, Slot, between

_LETTERS = "ABCDEFGHJKLMN"
"""Drawings leave out I, which looks like a 1."""
_Widths = list[Annotated[float, Field(ge=300, le=20_000)]]
_FRONT, _REAR = Text("Front", "前"), Text("Rear", "后")
_STEPS = {
    1: [("", "")],
    2: [("lower ", "下"), ("upper ", "上")],
    3: [("lower ", "下"), ("middle ", "中"), ("upper ", "上")],
}


class Roof(Choice):
    GABLED = "gabled", "Gabled", "硬山或悬山", "硬山", "悬山"
    HIPPED = "hipped", "Hipped, or hip and gable", "歇山或庑殿", "歇山", "庑殿"


def _widths(en: str, zh: str, order: Text) -> Any:
    hint = Text("One for all, or each {order}.", "各间相同时填一个，否则{order}逐间填写。").format(order=order)
    return field(en, zh, unit="mm", hint=hint)


class Hall(Layout):
    """Axis 1 is on the left of one who faces the hall, and axis A is its front."""

    title: ClassVar[Text] = Text("Hall", "殿堂、房屋")

    bays: int = field("Bays across", "面阔间数", required=True, ge=1, le=15)
    depth: int = field("Bays deep", "进深间数", required=True, ge=1, le=len(_LETTERS) - 1)
    storeys: int | None = field("Storeys", "层数", ge=1, le=5, hint=Text("Blank is one.", "留空为单层。"))
    purlins: int | None = field(
        "Rows of purlins",
        "檩数",
        ge=2,
        le=21,
        hint=Text("From eaves to eaves. Blank is twice the depth, and one.", "前檐至后檐的檩数，留空为进深间数×2＋1。"),
    )
    roof: Roof | None = field("Roof", "屋顶形式", hint=Text("A hipped roof has corner beams.", "歇山、庑殿有角梁。"))
    bracket_sets: int | None = field(
        "Bracket sets between two columns",
        "每间平身科攒数",
        ge=0,
        le=8,
        hint=Text("0 for sets on the columns only. Blank for none.", "只有柱头科、角科时填 0；无斗栱时留空。"),
    )
    bay_mm: _Widths | None = _widths("Bay width", "面阔", Text("from the left", "自左至右"))
    depth_mm: _Widths | None = _widths("Bay depth", "进深", Text("from the front", "自前至后"))
    column_length_mm: float | None = size("Column height", "柱高")
    column_diameter_mm: float | None = size("Column diameter", "柱径")
    beam_width_mm: float | None = size("Beam width", "梁宽")
    beam_depth_mm: float | None = size("Beam depth", "梁高")
    tie_width_mm: float | None = size("Tie beam width", "枋宽")
    tie_depth_mm: float | None = size("Tie beam depth", "枋高")
    purlin_diameter_mm: float | None = size("Purlin diameter", "檩径")

    @model_validator(mode="after")
    def _a_width_for_each_bay(self) -> Self:
        for name, count in (("bay_mm", self.bays), ("depth_mm", self.depth)):
            if len(getattr(self, name) or [0]) not in (1, count):
                cause = Text("give one width, or all {n}", "应填 1 个或 {n} 个数值")
                raise ImpossibleError(name, cause.format(n=count))
        return self

    def levels(self) -> Iterator[Level]:
        storeys = self.storeys or 1
        across = [Axis(str(n + 1), n * self._pitch) for n in range(self.bays + 1)]
        up = [Axis(_LETTERS[n], n * self._pitch) for n in range(self.depth + 1)]
        for storey in range(1, storeys + 1):
            slots = [*self._columns(), *self._beams(), *(self._floor() if storey > 1 else ())]
            slots += self._bracket_sets() if storey == storeys and self.bracket_sets is not None else ()
            if storey > 1:
                on = Text("Storey {n}: {name}", "{n} 层{name}")
                slots = [s._replace(code=f"{storey}{s.code}", name=on.format(n=storey, name=s.name)) for s in slots]
            title = Text("Storey {n}", "第 {n} 层").format(n=storey) if storeys > 1 else Text("Frame", "柱网与梁枋")
            if slots[-1].kind is MemberKind.DOUGONG:
                title = Text("{title}, with bracket sets outside", "{title}（外圈为斗栱）").format(title=title)
            yield Level(title, across, up, slots)
        rows = [Axis(f"P{n + 1}", n) for n in range(self._rows)]
        yield Level(
            Text("Purlins, with rafters outside", "檩架（外侧为椽）"),
            across,
            rows,
            [*self._purlins(), *self._trusses(), *self._eaves()],
        )

    @property
    def _pitch(self) -> int:
        """From one axis to the next, on the plan."""
        return max(2, (self.bracket_sets or 0) + 1)

    @property
    def _rows(self) -> int:
        return self.purlins or 2 * self.depth + 1

    def _at(self, row: float, axis: float) -> Point:
        return axis * self._pitch, row * self._pitch

    def _step_mm(self, steps: int) -> float | None:
        """Of so many runs from one purlin to the next, taken as equal."""
        whole = self.depth_mm and sum(self.depth_mm) * self.depth / len(self.depth_mm)
        return round(steps * whole / (self._rows - 1)) if whole else None

    def _side(self, row: int, axis: float) -> Text:
        if row in (0, self.depth):
            return Text("Rear eaves", "后檐") if row else Text("Front eaves", "前檐")
        return Text("Gable", "山面") if axis in (0, self.bays) else Text("Inner", "金")

    def _columns(self) -> Iterator[Slot]:
        sizes = {"length_mm": self.column_length_mm, "diameter_mm": self.column_diameter_mm}
        for row, axis in product(range(self.depth + 1), range(self.bays + 1)):
            corner = row in (0, self.depth) and axis in (0, self.bays)
            side = Text("Corner", "角") if corner else self._side(row, axis)
            name = _named(side, Text("column", "柱"), _axes(row, axis))
            yield Slot(f"Z-{_axes(row, axis)}", MemberKind.COLUMN, name, self._at(row, axis), None, sizes)

    def _beams(self) -> Iterator[Slot]:
        for axis, row in product(range(self.bays + 1), range(self.depth)):
            axes, place = _axes(row, axis, deep=True), between(self._at(row, axis), self._at(row + 1, axis))
            sizes = {"span_mm": _of(self.depth_mm, row), "width_mm": self.beam_width_mm, "depth_mm": self.beam_depth_mm}
            name = Text("Beam {axes}", "梁 {axes}").format(axes=axes)
            yield Slot(f"L-{axes}", MemberKind.BEAM, name, *place, sizes)
        for row, bay in product(range(self.depth + 1), range(self.bays)):
            axes, place = _axes(row, bay, wide=True), between(self._at(row, bay), self._at(row, bay + 1))
            sizes = {"span_mm": _of(self.bay_mm, bay), "width_mm": self.tie_width_mm, "depth_mm": self.tie_depth_mm}
            name = _named(self._side(row, bay + 0.5), Text("tie beam", "枋"), axes)
            yield Slot(f"F-{axes}", MemberKind.BEAM, name, *place, sizes)

    def _floor(self) -> Iterator[Slot]:
        for row, bay in product(range(self.depth), range(self.bays)):
            axes = _axes(row, bay, deep=True, wide=True)
            name, sizes = Text("Joists {axes}", "楼楞 {axes}").format(axes=axes), {"span_mm": _of(self.bay_mm, bay)}
            yield Slot(f"LL-{axes}", MemberKind.JOIST, name, self._at(row + 0.5, bay + 0.5), None, sizes)
        at = self._at(self.depth / 2, self.bays)
        yield Slot("LB", MemberKind.FLOORBOARD, Text("Floorboards", "楼板"), (at[0] + 2, at[1]), role=Role.COMMON)

    def _bracket_sets(self) -> Iterator[Slot]:
        """In a ring outside the columns. A gabled roof has none on its gables."""
        count, pitch, hipped = self.bracket_sets or 0, self._pitch, self.roof is Roof.HIPPED
        head, places = Text("Column-head set", "柱头科"), list[tuple[str, Text, Point]]()
        for row, y in ((0, -1), (self.depth, self.depth * pitch + 1)):
            for axis in range(self.bays + 1):
                corner = hipped and axis in (0, self.bays)
                what = Text("Corner set", "角科") if corner else head
                places.append((_axes(row, axis), what, (axis * pitch + corner * (1 if axis else -1), y)))
        for axis, x in ((0, -1), (self.bays, self.bays * pitch + 1)) if hipped else ():
            for row in range(1, self.depth):
                places.append((_axes(row, axis), head, (x, row * pitch)))
        for axes, what, at in places:
            yield Slot(f"DG-{axes}", MemberKind.DOUGONG, _named(what, axes), at)
        for n in range(1, count + 1):
            along, spots = n * pitch / (count + 1), list[tuple[str, Point]]()
            for (row, y), bay in product(((0, -1), (self.depth, self.depth * pitch + 1)), range(self.bays)):
                spots.append((_axes(row, bay, wide=True), (bay * pitch + along, y)))
            for (axis, x), row in product(((0, -1), (self.bays, self.bays * pitch + 1)), range(self.depth * hipped)):
                spots.append((_axes(row, axis, deep=True), (x, row * pitch + along)))
            for axes, at in spots:
                name = _named(Text("Intermediate set", "平身科"), f"{axes} ({n})")
                yield Slot(f"DG-{axes}-{n}", MemberKind.DOUGONG, name, at, role=Role.COMMON)

    def _purlins(self) -> Iterator[Slot]:
        for row, bay in product(range(self._rows), range(self.bays)):
            axes, sizes = (
                f"{bay + 1}-{bay + 2}",
                {"span_mm": _of(self.bay_mm, bay), "diameter_mm": self.purlin_diameter_mm},
            )
            place = between((bay * self._pitch, row), ((bay + 1) * self._pitch, row))
            yield Slot(f"P{row + 1}-{axes}", MemberKind.PURLIN, _named(self._purlin(row), axes), *place, sizes)

    def _purlin(self, row: int) -> Text:
        last = self._rows - 1
        if 2 * row == last:
            return Text("Ridge purlin", "脊檩")
        side, step, inner = _FRONT if 2 * row < last else _REAR, min(row, last - row), (last - 1) // 2
        if not step:
            return _named(side, Text("eaves purlin", "檐檩"))
        en, zh = _STEPS[inner][step - 1] if inner in _STEPS else (f"no. {step} ", f"第{step}")
        return _named(side, Text(f"{en}purlin", f"{zh}金檩"))

    def _trusses(self) -> Iterator[Slot]:
        """The top beam of each frame, and its posts. A hipped roof has none over the end walls."""
        middle, hipped = (self._rows - 1) / 2, self.roof is Roof.HIPPED
        for axis in range(hipped, self.bays + 1 - hipped):
            x, label = axis * self._pitch, str(axis + 1)
            yield Slot(f"GZ-{label}", MemberKind.SHORT_POST, _named(Text("Short posts", "瓜柱"), label), (x, middle))
            if self._rows >= 5:
                sizes = {"span_mm": self._step_mm(2), "width_mm": self.beam_width_mm, "depth_mm": self.beam_depth_mm}
                name, line = _named(Text("Top beam", "三架梁"), label), ((x, middle - 1), (x, middle + 1))
                yield Slot(f"SL-{label}", MemberKind.BEAM, name, (x, middle - 1), line, sizes)

    def _eaves(self) -> Iterator[Slot]:
        """The rafters of each slope as one member, and the corner beams."""
        right, top, sizes = self.bays * self._pitch, self._rows - 1, {"span_mm": self._step_mm(1)}
        corners: list[Point] = [(-1, -1), (right + 1, -1), (right + 1, top + 1), (-1, top + 1)]
        slopes = (
            ("A", _FRONT),
            (str(self.bays + 1), Text("Right", "右")),
            (_LETTERS[self.depth], _REAR),
            ("1", Text("Left", "左")),
        )
        for side, ((axis, word), edge) in enumerate(zip(slopes, pairwise([*corners, corners[0]]), strict=True)):
            if side % 2 == 0 or self.roof is Roof.HIPPED:
                name = _named(word, Text("rafters", "坡椽"))
                yield Slot(f"C-{axis}", MemberKind.RAFTER, name, *between(*edge), sizes, Role.COMMON)
        for x, y in corners if self.roof is Roof.HIPPED else ():
            axes = _axes(self.depth * (y > 0), self.bays * (x > 0))
            yield Slot(f"JL-{axes}", MemberKind.CORNER_BEAM, _named(Text("Corner beam", "角梁"), axes), (x, y))


def _axes(row: int, axis: int, *, deep: bool = False, wide: bool = False) -> str:
    """Where a member stands, or what it spans.

    >>> _axes(0, 2), _axes(0, 2, deep=True), _axes(0, 2, wide=True)
    ('A3', 'AB3', 'A3-4')
    """
    return _LETTERS[row : row + 1 + deep] + str(axis + 1) + (f"-{axis + 2}" if wide else "")


def _named(*parts: Text | str) -> Text:
    """Words, and then any axes."""
    en = " ".join(part.en if isinstance(part, Text) else part for part in parts)
    return Text(en, "".join(part.zh if isinstance(part, Text) else f" {part}" for part in parts))


def _of(widths: list[float] | None, bay: int) -> float | None:
    return widths[bay % len(widths)] if widths else None
