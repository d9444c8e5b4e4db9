"""What every command shares: the language, the catalogue and who is at the keyboard."""

from __future__ import annotations

import getpass
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from grading.text import Language, Text, joined

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from inventory.store import Store

DEFAULT_CATALOGUE = "guji.gpkg"
_REASSESS = Text("Run `guji reassess`.", "请运行 `guji reassess`。")


def system_language() -> Language:
    """`GUJI_LANG`, else the system's. Windows calls it `Chinese (Simplified)_China`."""
    names = (os.environ.get(name) for name in ("GUJI_LANG", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return "zh" if name.lower().startswith(("zh", "chinese")) else "en"


@dataclass
class Session:
    language: Language = "en"
    named: str | None = None
    """The catalogue of `--db` or `GUJI_DB`."""

    @property
    def location(self) -> str:
        return self.named or DEFAULT_CATALOGUE

    @property
    def author(self) -> str:
        try:
            return getpass.getuser()
        except (KeyError, OSError, ImportError):
            return "guji"

    def __call__(self, en: str, zh: str) -> str:
        return Text(en, zh)(self.language)

    def say(self, *lines: Text) -> None:
        """Print a result."""
        for line in lines:
            print(printable(line(self.language)), flush=True)

    def tell(self, *lines: Text) -> None:
        """Print a warning, an error or a remark, where it does not mix with JSON."""
        for line in lines:
            print(printable(line(self.language)), file=sys.stderr)

    @contextmanager
    def store(self, *, create: bool = False) -> Iterator[Store]:
        from inventory.model.open_and_upgrade import open_store

        with closing(open_store(self.location, create=create, tell=self.tell)) as store:
            yield store

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        from inventory.edits.reassess import notices

        with self.store() as store, store.read() as db:
            self.tell(*(joined([each, _REASSESS], Text(" ", "")) for each in notices(db)))
            yield db


def printable(words: str) -> str:
    """Users' text without the control characters by which it could steer a terminal."""
    return words.translate(_CONTROLS)


_CONTROLS = dict.fromkeys([*range(10), *range(11, 32), *range(127, 160)], " ")
session = Session()
