"""Files that wait to be imported, and the reading of them, which runs beside the requests that ask how it is going."""

from __future__ import annotations

import logging
import secrets
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from threading import Lock, Thread, Timer

from werkzeug.datastructures import FileStorage

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.files import open_source, overflow, vocabulary
from inventory.importers import IMPORTERS, import_files
from inventory.imports import Options, Outcome, RefusedError
from inventory.store import Store
from webmap.file_names import save_upload

KEPT_S = 2 * 3600
"""How long files wait after they were last read."""
MOST_OF_ONE_ACCOUNT = 5
SAMPLE_ROWS = 3

_PREFIX = "guji-upload-"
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


class Upload:
    """One account's files, in a folder that only the server's own user can open."""

    def __init__(self, owner: accounts.Account, files: Sequence[FileStorage]) -> None:
        self.owner, self.ticket = owner, secrets.token_urlsafe(16)
        self.options = Options()
        self.attempt: Attempt | None = None
        """`None` while the files are being read."""
        self.is_writing = False
        self.progress: tuple[Text | None, int, int | None] = (None, 0, None)
        self.samples: dict[tuple[str, str], dict[str, list[str]]] = {}
        """The first cells of each column, by file and sheet."""
        self.folder = TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        paths = [save_upload(file, Path(self.folder.name)) for file in files]
        self.paths = [path for path in paths if not path.name.lower().endswith(_COMPANIONS)] or paths

    @property
    def is_imported(self) -> bool:
        return self.is_writing and self.attempt is not None and not self.attempt.refusal

    def read(self, store: Store) -> Attempt:
        """A dry run skips bad rows, so as to count the good. An import skips them only if it was told to."""
        options = self.options if self.is_writing else replace(self.options, dry_run=True, skip_bad_rows=True)
        name, within, common = self.owner.name, self.owner.region, self.owner.may(Right.ADMIN)
        try:
            if not self.is_writing:
                self._sample()
            return Attempt(import_files(store, self.paths, options, name, self._note, within=within, common=common))
        except RefusedError as error:
            return Attempt(error.outcome, error.problems)
        except InputError as error:
            return Attempt(Outcome(), error.problems)
        except GujiError as error:
            return Attempt(Outcome(), [Problem(error.text)])
        except Exception:
            logging.getLogger(__name__).exception("An import failed")
            return Attempt(Outcome(), [Problem(_FAULT)])

    def _note(self, title: Text, done: int, total: int | None) -> None:
        self.progress = (title, done, total)

    def _sample(self) -> None:
        known = vocabulary((each for importer in IMPORTERS for each in importer.fields), self.options.columns)
        self.samples = {}
        for path in self.paths:
            # Whatever is wrong with a file, the import itself says.
            with suppress(GujiError), open_source(path, known, self.options.encoding) as source:
                for table in source.tables:
                    first = next(table.chunks(lambda *_: None), None)
                    self.samples[table.file, table.name] = {
                        name: [] if first is None else first[name].head(SAMPLE_ROWS).tolist() for name in table.columns
                    }


class Uploads:
    """The uploads of one application. Each is removed when it is dismissed or expires, or the server stops."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._waiting: dict[str, Upload] = {}
        self._expiries: dict[str, Timer] = {}
        self._lock = Lock()
        for folder in Path(gettempdir()).glob(f"{_PREFIX}*"):
            # What a server left behind when it was killed.
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > 12 * KEPT_S:
                    shutil.rmtree(folder)

    def of(self, owner: accounts.Account) -> dict[str, Upload]:
        """An account that was given other rights since has none: they were read under the old."""
        return {ticket: each for ticket, each in list(self._waiting.items()) if _rights(each.owner) == _rights(owner)}

    def add(self, owner: accounts.Account, files: Sequence[FileStorage]) -> Upload:
        theirs = self.of(owner)
        for ticket in list(theirs)[: 1 - MOST_OF_ONE_ACCOUNT]:
            self.remove(ticket)
        upload = Upload(owner, files)
        self._waiting[upload.ticket] = upload
        self._begin(upload, Options(), writing=False)
        return upload

    def read_again(self, upload: Upload, options: Options, *, writing: bool) -> None:
        """Does nothing while it is being read or once it is imported, so a second click imports nothing twice."""
        with self._lock:
            if upload.attempt is not None and not upload.is_imported and upload.ticket in self._waiting:
                self._expiries.pop(upload.ticket).cancel()
                self._begin(upload, options, writing=writing)

    def remove(self, ticket: str) -> None:
        """One that is being read stays until that has ended."""
        with self._lock:
            if expiry := self._expiries.pop(ticket, None):
                expiry.cancel()
                self._waiting.pop(ticket).folder.cleanup()

    def _begin(self, upload: Upload, options: Options, *, writing: bool) -> None:
        upload.options, upload.is_writing, upload.attempt, upload.progress = options, writing, None, (None, 0, None)
        Thread(target=self._run, args=(upload,), daemon=True).start()

    def _run(self, upload: Upload) -> None:
        attempt = upload.read(self.store)
        if upload.is_writing and not attempt.refusal:
            for path in set(Path(upload.folder.name).iterdir()) - set(attempt.outcome.refused_files):
                with suppress(OSError):
                    path.unlink()
        with self._lock:
            expiry = self._expiries[upload.ticket] = Timer(KEPT_S, self.remove, [upload.ticket])
            expiry.daemon = True
            expiry.start()
            upload.attempt = attempt


def _rights(account: accounts.Account) -> tuple[str, Right, str | None]:
    return account.name, account.role, account.region
