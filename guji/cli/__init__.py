"""The command line. A command imports what it needs when it runs, so that `guji --help` is instant."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from grading.errors import GujiError, InputError
from grading.text import Text
from guji.cli.session import session, system_language

_COMMANDS = (
    "serving",
    "importing",
    "duplicates",
    "exchanging",
    "surveys",
    "lists",
    "quakes",
    "monitoring",
    "planning",
    "briefing",
    "sign_off",
    "reporting",
    "mapping",
    "layers",
    "exporting",
    "history",
    "backups",
    "users",
)
"""The modules that declare commands, in the order of `guji --help`."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The result is 0 if it is done, 1 if input was refused with nothing changed, 2 for wrong usage."""
    for stream in (sys.stdout, sys.stderr):
        # Chinese Windows reads a pipe as GBK. Its superset holds every name, which no other code page does.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="gb18030" if stream.encoding in ("gbk", "cp936") else "utf-8", errors="replace")
    # Bulk work makes millions of short-lived objects, and by default the collector walks the whole heap for them.
    gc.set_threshold(100_000, 20, 100)
    try:
        # These two hold for every command and may stand anywhere, and help needs the language before it is built.
        shared = argparse.ArgumentParser("guji", add_help=False, allow_abbrev=False)
        shared.add_argument("--db", default=os.environ.get("GUJI_DB") or None)
        shared.add_argument("--lang", choices=("zh", "en"), default=system_language())
        options, rest = shared.parse_known_args(arguments)
        session.named, session.language = options.db, options.lang
        for name in _COMMANDS:
            import_module(f"{__name__}.{name}")
        import_module(f"{__name__}.app").app(rest, prog_name="guji")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        session.tell(error.text, Text("Refused: nothing was changed.", "已拒收，未作任何更改。"))
        return 1
    except GujiError as error:
        session.tell(error.text)
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        cause = Text("A file cannot be read or written. {detail}", "无法读写文件。{detail}")
        session.tell(cause.format(detail=f"{place}{error.strerror or error}"))
        return 1
    return 0
