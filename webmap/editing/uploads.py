"""Keeps the files that wait to be imported, and reads them beside the requests that ask how it is going."""

from __future__ import annotations

import logging
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from werkzeug.datastructures import FileStorage

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.files import open_source, overflow, vocabulary
from inventory.importers import IMPORTERS, import_files
from inventory.imports import Options, Outcome, Progress, RefusedError
from inventory.store import Store
from webmap import jobs
from webmap.file_names import save_upload

MOST_OF_ONE_ACCOUNT = 5
SAMPLE_ROWS = 3

_UPLOAD = "upload"
_PREFIX = "guji-upload-"
_STOPPED = Text(
    "The server stopped while it had these files. An import lands whole or not at all, and the history says which.",
    "处理这些文件时服务器停止了。导入要么全部完成，要么全部未做，可在变更历史中查看。",
)
_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".shp.xml", overflow.SUFFIX)
_FAULT = Text(
    "Guji failed on this file, and the server's log has the details. Nothing was imported.",
    "处理该文件时软件出现故障，详情见服务器日志。未导入任何内容。",
)


@dataclass
class Attempt:
    """What one reading of the files came to."""

    outcome: Outcome
    refusal: list[Problem] = field(default_factory=list)
    """Why nothing can be imported. Empty where all can, or all but the outcome's refused rows."""


@dataclass
class Upload:
    """One account's files, and how far they have come."""

    ticket: str
    owner: tuple[str, Right, str | None]
    """The name, role and region under which they are read."""
    files: list[str]
    options: Options = field(default_factory=Options)
    attempt: Attempt | None = None
    """`None` while the files are being read."""
    is_writing: bool = False
    samples: dict[tuple[str, str], dict[str, list[str]]] = field(default_factory=dict)
    """The first cells of each column, by file and sheet."""

    @property
    def paths(self) -> list[Path]:
        """The files that are imported, which bring their companions with them."""
        return list(map(Path, [name for name in self.files if not name.lower().endswith(_COMPANIONS)] or self.files))

    @property
    def is_imported(self) -> bool:
        return self.is_writing and self.attempt is not None and not self.attempt.refusal

    def read(self, store: Store, folder: Path, note: Progress) -> Attempt:
        """A dry run skips bad rows, so as to count the good. An import skips them only if it was told to."""
        options = self.options if self.is_writing else replace(self.options, dry_run=True, skip_bad_rows=True)
        (name, role, within), paths = self.owner, [folder / path for path in self.paths]
        try:
            for file in self.files:
                with (folder / file).open("wb") as copy:
                    copy.writelines(store.shelf.file(self.ticket, file))
            if not self.is_writing:
                self._sample(paths)
            return Attempt(import_files(store, paths, options, name, note, within=within, common=role is Right.ADMIN))
        except RefusedError as error:
            return Attempt(error.outcome, error.problems)
        except InputError as error:
            return Attempt(Outcome(), error.problems)
        except GujiError as error:
            return Attempt(Outcome(), [Problem(error.text)])
        except Exception:
            logging.getLogger(__name__).exception("An import failed")
            return Attempt(Outcome(), [Problem(_FAULT)])

    def _sample(self, paths: list[Path]) -> None:
        known = vocabulary((each for importer in IMPORTERS for each in importer.fields), self.options.columns)
        self.samples = {}
        for path in paths:
            # Whatever is wrong with a file, the import itself says.
            with suppress(GujiError), open_source(path, known, self.options.encoding) as source:
                for table in source.tables:
                    first = next(table.chunks(lambda *_: None), None)
                    self.samples[table.file, table.name] = {
                        name: [] if first is None else first[name].head(SAMPLE_ROWS).tolist() for name in table.columns
                    }


class Uploads:
    """The uploads on a catalogue's shelf. Each is removed when it is dismissed or expires."""

    def __init__(self, store: Store) -> None:
        self.store, self._shelf = store, store.shelf

    def of(self, owner: accounts.Account) -> dict[str, Upload]:
        """An account that was given other rights since has none: they were read under the old."""
        theirs = (self._get(row.key) for row in self._shelf.find(_UPLOAD, owner=owner.name))
        return {each.ticket: each for each in theirs if each and each.owner == _rights(owner)}

    def add(self, owner: accounts.Account, files: Sequence[FileStorage]) -> Upload:
        for ticket in list(self.of(owner))[: 1 - MOST_OF_ONE_ACCOUNT]:
            self.remove(ticket)
        with TemporaryDirectory(prefix=_PREFIX) as folder:
            paths = [save_upload(file, Path(folder)) for file in files]
            upload = Upload(secrets.token_urlsafe(16), _rights(owner), [path.name for path in paths])
            for path in paths:
                self._shelf.add_file(upload.ticket, path.name, path, jobs.KEPT_S)
        jobs.claim(self.store, upload.ticket)
        self._shelf.add(_UPLOAD, upload.ticket, owner.name, _encoded(upload), jobs.KEPT_S)
        jobs.run(self.store, upload.ticket, partial(self._read, upload))
        return upload

    def read_again(self, upload: Upload, options: Options, *, writing: bool) -> None:
        """Does nothing while it is being read or once it is imported, so a second click imports nothing twice."""
        if jobs.claim(self.store, upload.ticket):
            if (row := self._shelf.get(_UPLOAD, upload.ticket)) and not _decoded(row.value).is_imported:
                self._save(upload := replace(upload, options=options, is_writing=writing, attempt=None))
                jobs.run(self.store, upload.ticket, partial(self._read, upload))
            else:
                jobs.release(self.store, upload.ticket)

    def remove(self, ticket: str) -> None:
        """One that is being read stays until that has ended."""
        if not jobs.is_running(self.store, ticket):
            self._shelf.drop(_UPLOAD, key=ticket)
            self._shelf.drop("file", owner=ticket)

    def _get(self, ticket: str) -> Upload | None:
        is_running, row = jobs.is_running(self.store, ticket), self._shelf.get(_UPLOAD, ticket)
        upload = _decoded(row.value) if row else None
        if upload and is_running:
            upload.attempt = None
        elif upload and not upload.attempt and not jobs.is_running(self.store, ticket):
            upload.attempt = Attempt(Outcome(), [Problem(_STOPPED)])
        return upload

    def _read(self, upload: Upload, note: Progress) -> None:
        with TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as folder:
            upload.attempt = upload.read(self.store, Path(folder), note)
            if upload.is_imported:
                self._shelf.drop("file", owner=upload.ticket)
                for path in upload.attempt.outcome.refused_files:
                    self._shelf.add_file(upload.ticket, path.name, path, jobs.KEPT_S)
        self._save(upload)

    def _save(self, upload: Upload) -> None:
        self._shelf.renew(_UPLOAD, jobs.KEPT_S, _encoded(upload), key=upload.ticket)
        self._shelf.renew("file", jobs.KEPT_S, owner=upload.ticket)


def _rights(account: accounts.Account) -> tuple[str, Right, str | None]:
    return account.name, account.role, account.region


def _encoded(upload: Upload) -> bytes:
    return msgspec.msgpack.encode(
        upload, enc_hook=lambda value: str(value) if isinstance(value, Path) else value.item()
    )


def _decoded(data: bytes) -> Upload:
    return msgspec.msgpack.decode(data, type=Upload, dec_hook=lambda kind, value: kind(value))
