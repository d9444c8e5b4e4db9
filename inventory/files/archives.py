"""Unpacks zip archives, within limits and where they can do no harm."""

from __future__ import annotations

import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from grading.text import Text
from inventory.files import limits
from inventory.files.decoding import likely_encoding

_UTF8_NAME = 0x800


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """An archive that is within the limits. No member gives more bytes than it declares."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.within(
                path.name, Text("the number of packed files", "压缩包内文件数"), len(members), limits.PACKED_FILES
            )
            size = sum(member.file_size for member in members)
            limits.within(path.name, Text("the unpacked size in bytes", "解压后字节数"), size, limits.UNPACKED_BYTES)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError):
        raise limits.damaged(path.name, "zip") from None


def unpack(path: Path, folder: Path) -> None:
    with open_archive(path) as archive:
        for member in archive.infolist():
            steps = [re.sub(r'[\0-\x1f<>:"|?*!;#]', "_", step)[-80:] for step in re.split(r"[/\\]", _name(member))]
            if member.is_dir() or any(step.startswith(("._", "__MACOSX", "~$")) for step in steps):
                continue
            target = folder.joinpath(*[step for step in steps if step.strip(". ")][-4:])
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("xb") as file:
                    shutil.copyfileobj(packed, file)
            except (FileExistsError, NotADirectoryError, IsADirectoryError):
                raise limits.damaged(path.name, "zip") from None


def _name(member: zipfile.ZipInfo) -> str:
    """Chinese Windows packs names in GBK and does not say so."""
    if member.flag_bits & _UTF8_NAME:
        return member.filename
    raw = member.filename.encode("cp437", "replace")
    return raw.decode(likely_encoding(raw) or "gb18030", "replace")
