"""Finds the table in a grid of cells: its header rows, and the titles, notes and totals around its records."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from grading.text import Text
from inventory.files import units
from inventory.files.cells import BLANKS, SPACES, narrow
from inventory.files.headers import Header
from inventory.files.tables import CHUNK_ROWS, FAULT, Table, frame, unique

Row = list[str]
Known = Callable[[str], bool]
Split = Callable[[int], list[pa.Array] | None]

HEAD_ROWS = 200
"""How many rows a reader shows to `find_header`."""

_SEARCHED_ROWS = 40
_NUMERIC = re.compile(r"[-+]?\d[\d.,:/ -]*")
_TOTAL = re.compile(r"(合\s*计|总\s*计|小\s*计|共\s*计|(grand |sub)?totals?|sum)\s*([:：(（\d].*)?", re.I)
_NOTE = re.compile(
    r"(备\s*注|附?注释?|(填[表报写])?说\s*明|(资料|数据)?来源|参考文献|[填制][表报](人|单位|日期|时间)|审核人?|负责人|联系人"
    r"|notes?|sources?|references?)\s*\d*\s*([:：].*)?|(\[\d+\]|[*※#]|//|(generated|exported|printed) |共\s*\d).*"
    r"|\(?\d+ (rows|records)\b.*|以下空白|\x1a",
    re.I | re.S,
)
_HEADING = re.compile(
    r"([一二三四五六七八九十]+[、．.]|[(（][一二三四五六七八九十]+[)）]).+|.*\d ?[处项][)）]|第.{1,3}批.{0,20}"
)
_DITTOS = ("同上", "同前", "〃")
_ASIDE = f"(?is)^(?:{_TOTAL.pattern}$|{_NOTE.pattern})".replace(r"\s", r"[\s\pZ]").replace(r"\d+", r"\pN+")
"""Both, for Arrow, whose spaces and digits are otherwise only ASCII's."""
_TOO_LONG = Text(
    "the row has {found} cells but the header has {wanted}; put quotation marks round a cell that holds the separator",
    "该行有 {found} 个单元格，而表头只有 {wanted} 个；含分隔符的内容须加英文双引号",
)


def find_header(head: Sequence[Row], known: Known) -> tuple[tuple[int, ...], list[Header]]:
    """The numbers of the header rows, and the columns that they name. Both are empty for an empty grid."""
    rows = [[cell.strip(SPACES) for cell in row] for row in head[:_SEARCHED_ROWS]]
    filled = [len(set(row) - {""}) for row in rows]
    if not any(filled):
        return (), []
    scores = [sum(map(known, set(row) - {""})) for row in rows]
    wide = [at for at, count in enumerate(filled) if count > max(filled) / 2]
    # The first wide row is the header, unless another has more of the words that we know.
    at = max(
        range(len(rows)), key=lambda at: (scores[at] if scores[at] > 1 or at <= wide[0] else 0, at == wide[0], -at)
    )
    if sum(map(bool, rows[at])) == 1 and at != wide[0] and filled[wide[0]] > 2:
        at = wide[0]
    for top in (at - 1, at):
        if 0 <= top < len(rows) - 1 and (headers := _two_rows(rows[top], rows[top + 1], known)):
            return (top + 1, top + 2), unique(headers)
    return (at + 1,), unique(map(Header, rows[at]))


def _two_rows(upper: Row, lower: Row, known: Known) -> list[Header] | None:
    """The columns, if both rows are headers: words over units, one language over another, or groups over parts."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    own = [below for above, below in pairs if below and below != above]
    if len(set(upper) - {""}) < 2 or not own or any(_NUMERIC.fullmatch(cell) for cell in (*upper, *own)):
        return None
    if any(re.search("[:：]", cell) for cell in upper if not known(cell)):
        return None
    measures = [narrow(cell).strip("()[]") for cell in own if cell not in BLANKS]
    if measures and all(map(units.is_unit, measures)):
        return [
            Header(above if below in BLANKS or below == above else f"{above} ({narrow(below).strip('()[]')})")
            for above, below in pairs
        ]
    both = [known(below) for above, below in pairs if above and below and above != below and known(above)]
    grouped = any(below and not above for above, below in pairs[1:])
    if sum(both) >= max(2, 0.6 * len(both)) and not grouped:
        return [Header(above or below, (below,)) for above, below in pairs]
    # Under a group's name stand only its parts, so a record, which fills the lone columns too, does not pass.
    headers = list(_grouped(pairs))
    parts = sum(known(header.others[0]) or known(header.name) for header in headers if header.others)
    return headers if grouped and parts >= max(1, both.count(False)) else None


def _grouped(pairs: Sequence[tuple[str, str]]) -> Iterator[Header]:
    group = ""
    for above, below in pairs:
        if not below or below == above:
            group = ""
            yield Header(above)
        else:
            group = above or group
            yield Header(f"{group} {below}", (below,))


def table_of(file: str, name: str, format: str, rows: Sequence[Row], known: Known) -> Table:
    """A grid that is already in memory, as a table."""
    header_rows, headers = find_header(rows, known)
    return Table(
        file,
        name,
        format,
        headers,
        lambda table: records(table, iter(rows)) if headers else iter(()),
        header_rows=header_rows,
        size=len(rows),
        passed_over=titles(rows, header_rows),
    )


def is_record(headers: Iterable[str]) -> bool:
    """Whether what was taken for a header has the values that only a record has, so that the header is missing."""
    return any(
        re.fullmatch(r"-?\d+\.\d+|[国省市县]保|.+[省市县区].+[村镇乡路街号]|[省市县]级", cell) for cell in headers
    )


def titles(head: Sequence[Row], header_rows: Sequence[int]) -> dict[int, str]:
    """What stands above the header, by row number."""
    above = enumerate(head[: min(header_rows, default=1) - 1], 1)
    return {number: words for number, row in above if (words := _line(row))}


def _line(row: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(cell for cell in row if cell.strip(SPACES)))


def records(table: Table, rows: Iterator[Row], split: Split | None = None) -> Iterator[pd.DataFrame]:
    """The chunks of a grid, given all of its rows from the first, and perhaps a quicker way to the next so many."""
    done = max(table.header_rows)
    header_rows = [[cell.strip(SPACES) for cell in row] for row in islice(rows, done)][-len(table.header_rows) :]
    most = min(CHUNK_ROWS, 1_000_000 // len(table.headers))
    sieve = _Sieve(table, header_rows)
    while True:
        faults: dict[int, Text] = {}
        columns = (split and split(most)) or _columns(table, list(islice(rows, most)), faults)
        if not (count := len(columns[0])):
            return
        chunk = sieve.records(frame(table.columns, columns, range(done + 1, done + count + 1)))
        if faults:
            chunk[FAULT] = pd.Series({done + 1 + at: cause for at, cause in faults.items()}, dtype=object)
        done += count
        del columns
        yield chunk


def _columns(table: Table, batch: list[Row], faults: dict[int, Text]) -> list[pa.Array]:
    """The rows as columns. Those that are too long go into `faults`, by their place."""
    width = len(table.headers)
    for at in np.flatnonzero(np.fromiter(map(len, batch), int) != width).tolist():
        row = batch[at]
        if _line(row[width:]):
            faults[at] = _TOO_LONG.format(found=len(row), wanted=width)
            row = [*row[: width - 1], table.delimiter.join(row[width - 1 :])]
        batch[at] = (row + [""] * width)[:width]
    cells = pa.array(batch, pa.list_(pa.large_string())).values
    return [cells.take(np.arange(place, len(cells), width)) for place in range(width)]


class _Sieve:
    """Takes out blank rows, repeats of the header, totals, headings and notes, and lists them in the table."""

    def __init__(self, table: Table, header_rows: list[Row]) -> None:
        self.table = table
        self.header_rows = [[cell for cell in row if cell] for row in header_rows]
        self.last_record = self.last_note = 0
        self.above: dict[str, str] = {}

    def records(self, chunk: pd.DataFrame) -> pd.DataFrame:
        filled = ~chunk.isin(BLANKS).to_numpy()
        counts, firsts = filled.sum(axis=1), filled.argmax(axis=1)
        starts = {row[0] for row in self.header_rows if row}
        suspect = counts == 1
        for place in np.unique(firsts):
            column = chunk.iloc[:, place]
            marked = column.isin(starts) | np.asarray(pc.match_substring_regex(pa.array(column), _ASIDE))
            suspect |= (firsts == place) & marked.to_numpy(dtype=bool)
        keep = counts > 0
        sure = np.maximum.accumulate(np.where(keep & ~suspect, chunk.index, self.last_record))
        places = np.flatnonzero(suspect & keep)
        for at, row in zip(places, chunk.iloc[places].to_numpy().tolist(), strict=True):
            if self._is_aside([cell for cell in row if cell], under_note=self.last_note > sure[at]):
                keep[at] = False
                self.table.passed_over[int(chunk.index[at])] = _line(row)
                if _NOTE.fullmatch(_line(row)):
                    self.last_note = int(chunk.index[at])
        self.last_record = int(sure[-1])
        return self._without_dittos(chunk if keep.all() else chunk[keep])

    def _without_dittos(self, chunk: pd.DataFrame) -> pd.DataFrame:
        for name, dittos in chunk.isin(_DITTOS).items():
            if dittos.any():
                chunk[name] = chunk[name].mask(dittos).ffill().fillna(self.above.get(name, chunk[name]))
        self.above = chunk.iloc[-1].to_dict() if len(chunk) else self.above
        return chunk

    def _is_aside(self, cells: Row, *, under_note: bool) -> bool:
        if cells in self.header_rows:
            return True
        if _TOTAL.fullmatch(cells[0]):
            return all(cell in BLANKS or re.search(r"\d", cell) for cell in cells[1:])
        if _NOTE.fullmatch(cells[0]):
            labelled = all(re.search("[:：]", cell) for cell in cells[::2])
            return len(cells) == 1 or (labelled and len(cells) <= 6)
        return len(cells) == 1 and len(self.table.headers) > 1 and (under_note or bool(_HEADING.fullmatch(cells[0])))
