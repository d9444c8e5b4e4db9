"""Finds which encoding a text is in."""

from __future__ import annotations

import codecs
import re
from functools import partial
from pathlib import Path

from grading.errors import GujiError
from grading.text import Text
from inventory.files import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20
_UNKNOWN = Text(
    "the text is neither UTF-8 nor GBK; name its encoding with --encoding, such as big5 or cp1252",
    "文本既不是 UTF-8 也不是 GBK 编码，请用 --encoding 指定，如 big5 或 cp1252",
)
_BROKEN = Text(
    "the text stops being {encoding} here; save the file again as UTF-8, or name its encoding with --encoding",
    "文本从此处起不是有效的 {encoding} 编码，请另存为 UTF-8，或用 --encoding 指定编码",
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The whole of a text file, in the encoding given or else the one that it is seen to have."""
    limits.within(path.name, Text("the size in bytes", "文件字节数"), path.stat().st_size, limits.FILE_BYTES)
    return path.read_text(detect_encoding(path, encoding)).lstrip("\ufeff")


def detect_encoding(path: Path, given: str | None = None) -> str:
    """The codec that reads every byte of the file. A byte-order mark outranks what is `given`."""
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), given and codec(given))
    if not encoding and start.count(0) > len(start) / 50:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    line = _first_bad_line(path, encoding or "utf-8")
    if line and not encoding:
        sample = _non_ascii_sample(path)
        encoding = likely_encoding(sample)
        if not encoding:
            raise limits.refusal(path.name, _UNKNOWN, row=line)
        # Lines of UTF-8 pasted into a GBK file would pass as other Chinese characters.
        if any(len(words) > 24 and _is_utf8_chinese(words) for words in sample.splitlines()):
            encoding = "utf-8"
        line = _first_bad_line(path, encoding)
    if line:
        raise limits.refusal(path.name, _BROKEN.format(encoding=encoding_name(encoding or "")), row=line)
    return encoding or "utf-8"


def codec(name: str) -> str:
    """Python's name for an encoding that a user names. GBK and GB 2312 are read as GB 18030, which holds both."""
    try:
        b"ab".decode(name, "ignore")
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        raise GujiError(
            Text("there is no encoding '{name}'; try utf-8 or gbk", "没有“{name}”这种编码，可试用 utf-8 或 gbk").format(
                name=name
            )
        ) from None
    return "gb18030" if found in ("gbk", "gb2312") else found


def encoding_name(encoding: str) -> str:
    """A codec as users know it."""
    return {"utf-8-sig": "UTF-8 (BOM)", "gb18030": "GBK/GB18030"}.get(encoding, encoding.upper())


def likely_encoding(sample: bytes) -> str | None:
    """UTF-8 or GB 18030, if the bytes read as such. A few may be bad, as where a field cuts a character in two."""
    as_utf8 = re.sub("[\0-\x7f]", "", sample.decode("utf-8", "replace"))
    if as_utf8.count("\ufffd") <= len(as_utf8) / 5:
        return "utf-8"
    # Almost any bytes are valid GB 18030, so ask whether they give the characters that Chinese is written in.
    as_gbk = re.sub("[\0-\x7f]", "", sample.decode("gb18030", "replace"))
    common = as_gbk.encode("gb2312", "ignore")
    everyday = sum(lead in (0xA1, 0xA2, 0xA3) or 0xB0 <= lead <= 0xD7 for lead in common[::2])
    return "gb18030" if everyday >= 0.6 * len(as_gbk) else None


def _is_utf8_chinese(line: bytes) -> bool:
    words = line.decode("utf-8", "replace")
    return "\ufffd" not in words and len(re.findall("[一-鿿]", words)) >= 4


def _non_ascii_sample(path: Path) -> bytes:
    sample = bytearray()
    with path.open("rb") as file:
        for line in iter(partial(file.readline, _BLOCK), b""):
            if not line.isascii():
                sample += line
            if len(sample) > _BLOCK:
                break
    return bytes(sample)


def _first_bad_line(path: Path, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with path.open("rb") as file:
        try:
            for block in iter(partial(file.read, _BLOCK), b""):
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:
            return line
    return None
