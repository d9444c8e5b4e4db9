"""Users' text as the name of a file, on any system."""

from __future__ import annotations

import re
from pathlib import Path

from werkzeug.datastructures import FileStorage


def safe_name(words: str) -> str:
    """Without what Windows forbids in a name.

    >>> safe_name('大殿: "东/西".xlsx')
    '大殿_ _东_西_.xlsx'
    """
    return re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]', "_", words).strip(" .")


def save_upload(file: FileStorage, folder: Path) -> Path:
    """Under its own name as far as any system allows, since messages show it and it may tell the format."""
    name = safe_name(re.split(r"[/\\]", file.filename or "")[-1])[-70:]
    path = folder / re.sub(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)|$)", "_", name)
    while path.exists():
        path = path.with_name(f"_{path.name}")
    file.save(path)
    return path
