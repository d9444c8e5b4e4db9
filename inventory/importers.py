"""Gives each file to the importer that knows its columns, and makes one change set of them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from grading.errors import GujiError, InputError, Problem
from grading.text import Text, folded, joined
from inventory.earthquakes.importers import EARTHQUAKES, FAULTS, ISOSEISMALS, SHAKEMAPS, ZONING
from inventory.edits.transaction import writing
from inventory.files import Source, Table, match_headers, open_source, vocabulary
from inventory.files.crs import crs_named
from inventory.files.grids import is_record
from inventory.files.headers import KEEP, override_for
from inventory.imports.boundaries import BOUNDARIES
from inventory.imports.buildings import BUILDINGS
from inventory.imports.exported import SUMMARIES, computed
from inventory.imports.fields import SITE_FIELDS
from inventory.imports.job import Importer, Job, Progress
from inventory.imports.outcome import Options, Outcome, RefusedError
from inventory.imports.refused import write_refused
from inventory.imports.remembered import Remembered, recalled, remember, remembered_matches
from inventory.imports.sites import SITES
from inventory.inspections.sheet import INSPECTIONS
from inventory.layers.importers import LAYERS
from inventory.model.terms import Action
from inventory.store import Store
from inventory.survey_files.importers import BUILDING_READINGS, READINGS, REPAIRS, SURVEYS

Task = tuple[Importer[Any], Source | Table]

IMPORTERS: list[Importer[Any]] = [
    *(BOUNDARIES, SITES, BUILDINGS, SUMMARIES),
    *LAYERS,
    *(ISOSEISMALS, ZONING, FAULTS, EARTHQUAKES, SHAKEMAPS),
    *(INSPECTIONS, BUILDING_READINGS),
    *(SURVEYS, READINGS, REPAIRS),
]
"""In the order of loading. They are asked from the last, as a list of sites is the least particular."""
COMMON = ("boundaries", "zoning", "faults", "earthquakes", *(importer.name for importer in LAYERS))
"""The importers of what all regions share."""

_NOT_COMMON = Text(
    "Only an administrator of all regions may import boundaries, zoning, faults, earthquakes or map layers.",
    "只有不限辖区的管理员才能导入行政区划界线、地震区划、断层、历史地震和地图图层。",
)
_UNRECOGNISED = Text(
    'no column gives a name or anything else that Guji knows; name one with --column "HEADER=name". '
    "The columns are: {columns}",
    '没有找到名称列，也无法判断文件的内容，请用 --column "表头=name" 指定。现有的列：{columns}',
)
_HEADLESS = Text(
    "there is no header: the first row is already a record ({columns}). Put a row above it that names the columns, "
    "such as 名称, 级别, 经度, 纬度",
    "没有表头：第一行已是数据（{columns}）。请在其上方加一行列名，如 名称、级别、经度、纬度",
)
_RECALLED = Text(
    "columns were matched as the last time for such a table: {matches}; --column changes that",
    "已沿用上次导入同类表格时的列对应：{matches}；可用 --column 更改",
)
_NO_RECORDS = Text("it holds no table or list of records", "文件中没有表格或记录列表")
_NO_SHEET = Text("there is no sheet or layer '{name}', only {names}", "没有名为“{name}”的工作表或图层，现有：{names}")
_PASSED = Text("not read, as it holds no records that Guji knows", "其中没有可识别的记录，未读取")
_HIDDEN = Text("not read, as it is hidden; --sheet reads it", "该表已隐藏，未读取；可用 --sheet 指定读取")
_NO_FIELD = Text(
    "--column: there is no field '{field}'. A site has {fields}",
    "--column：没有“{field}”字段。文物点的字段有：{fields}",
)
_NO_HEADER = Text(
    "--column: there is no column '{header}', only {columns}", "--column：没有“{header}”列，现有：{columns}"
)


def import_files(
    store: Store | AbstractContextManager[Store],
    paths: Sequence[Path],
    options: Options,
    author: str,
    progress: Progress | None = None,
    *,
    within: str | None = None,
    common: bool = True,
    remembered: Sequence[Remembered] = (),
) -> Outcome:
    """Import all of the files or none. An `InputError` lists every bad row with its column and cause.

    A store that has yet to be opened (see `destination`) is opened only once the files are seen to hold records.
    `within` limits it to one region's records. With that, or without `common`, it takes nothing that regions share.
    An open store gives its own `remembered` column matches.
    """
    _check_options(options)
    if isinstance(store, Store):
        with store.read() as db:
            remembered = remembered_matches(db, within)
    chosen = [*options.columns, *(header for each in remembered for header in each.matches)]
    known = vocabulary((field for importer in IMPORTERS for field in importer.fields), chosen)
    given = options
    outcome = Outcome(dry_run=options.dry_run)
    problems: list[Problem] = []
    tasks: list[Task] = []
    with ExitStack() as files:
        for path in paths:
            try:
                source = files.enter_context(open_source(path, known, options.encoding))
                options = _with_recalled(source, options, remembered, outcome)
                tasks += _tasks(source, options, outcome)
            except InputError as error:
                problems += error.problems
        if (within or not common) and any(importer.name in COMMON for importer, _ in tasks):
            raise InputError([Problem(_NOT_COMMON)])
        if not problems:
            _check_headers(given, tasks)
        if not tasks:
            raise InputError(problems)
        tasks.sort(key=lambda task: IMPORTERS.index(task[0]))
        names = ", ".join(path.name for path in paths)
        opened = store if isinstance(store, Store) else files.enter_context(store)
        with writing(opened, Action.IMPORT, author, source=names, dry_run=options.dry_run, within=within) as change:
            job = Job(change, options, outcome, progress or (lambda *_: None))
            _load(job, tasks, problems)
            if given.columns:
                remember(change, (origin for _, origin in tasks if isinstance(origin, Table)), options.columns)
            if job.refusals and not options.dry_run:
                wanted = options.refused_file or paths[0].with_name(f"{paths[0].stem}-refused.csv")
                outcome.refused_files = write_refused(job.refusals.values(), wanted, replace=bool(options.refused_file))
    outcome.change_set = change.id if change.counts and not options.dry_run else None
    return outcome


def _with_recalled(source: Source, options: Options, remembered: Sequence[Remembered], outcome: Outcome) -> Options:
    """The options with the matches that were made for such a table before. Those made now come first."""
    for table in source.tables if remembered and not _taker(source, options) else ():
        said = {header.name for header in table.headers if override_for(header, options.columns) is not None}
        taken = set(options.columns.values()) - {KEEP}
        if found := {
            key: field for key, field in recalled(table, remembered).items() if key not in said and field not in taken
        }:
            matches = joined(f"{header} → {field}" for header, field in found.items())
            outcome.warnings.append(table.problem(_RECALLED.format(matches=matches)))
            options = replace(options, columns={**options.columns, **found})
    return options


def _load(job: Job, tasks: Sequence[Task], problems: list[Problem]) -> None:
    for importer, origin in tasks:
        try:
            importer.load(origin, job)
        except InputError as error:
            file = origin.file if isinstance(origin, Table) else origin.name
            problems += [replace(problem, file=problem.file or file) for problem in error.problems]
    for refusals in job.refusals.values():
        job.outcome.refused += [problem for _, row in sorted(refusals.problems.items()) for problem in row]
    if problems or (job.outcome.refused and not job.options.skip_bad_rows):
        job.outcome.refused[:0] = problems
        for part in job.outcome.parts:
            part.added = part.changed = 0
        raise RefusedError(job.outcome.refused, job.outcome, only_rows=not problems)


def _tasks(source: Source, options: Options, outcome: Outcome) -> Iterator[Task]:
    if source.packed:
        yield from _packed_tasks(source, options, outcome)
    elif importer := _taker(source, options):
        yield importer, source
    else:
        yield from _table_tasks(source, source.tables, options, outcome)


def _packed_tasks(archive: Source, options: Options, outcome: Outcome) -> Iterator[Task]:
    takers = [(_taker(source, options), source) for source in archive.packed]
    yield from ((importer, source) for importer, source in takers if importer)
    if rest := [source for importer, source in takers if not importer]:
        yield from _table_tasks(archive, [table for source in rest for table in source.tables], options, outcome)


def _table_tasks(source: Source, tables: Sequence[Table], options: Options, outcome: Outcome) -> Iterator[Task]:
    tables = [table for table in tables if table.headers or table.has_geometry]
    if options.sheet is not None and (names := [table.name for table in tables if table.name]):
        tables = [table for table in tables if folded(table.name) == folded(options.sheet)]
        if not tables:
            raise InputError([Problem(_NO_SHEET.format(name=options.sheet, names=joined(names)), file=source.name)])
    takers = [(_taker(table, options), table) for table in tables]
    shown = [(importer, table) for importer, table in takers if importer and (options.sheet or not table.hidden)]
    # Beside real lists, a sheet with one column that we know is a cover or a key: 名称, 说明.
    full = [
        task for task in shown if len(match_headers(task[1].headers, task[0].fields).columns) + task[1].has_geometry > 1
    ]
    tasks = full or shown
    if not tasks:
        causes = [
            table.problem(
                (_HEADLESS if is_record(table.columns) else _UNRECOGNISED).format(columns=joined(table.columns[:30]))
            )
            for table in tables
        ]
        raise InputError(causes or [Problem(_NO_RECORDS, file=source.name)])
    for importer, table in takers:
        if not any(table is taken for _, taken in tasks) and (importer or not table.hidden):
            outcome.warnings.append(table.problem(_HIDDEN if table.hidden else _PASSED))
    yield from tasks


def _taker(origin: Source | Table, options: Options) -> Importer[Any] | None:
    asked = [each for each in IMPORTERS if isinstance(origin, each.takes) and options.kind in (None, each.name)]
    if isinstance(origin, Table) and not options.kind and computed(origin.columns):
        # An export's own columns, such as its nearest fault, must not make it look like another kind of table.
        asked = [each for each in asked if each.name in ("sites", "buildings")]
    return next((importer for importer in reversed(asked) if importer.recognises(origin, options)), None)


def _check_options(options: Options) -> None:
    if options.crs:
        crs_named(options.crs)
    kinds = list(dict.fromkeys(importer.name for importer in IMPORTERS))
    if options.kind and options.kind not in kinds:
        raise GujiError(Text("--as must be one of {kinds}", "--as 应为以下之一：{kinds}").format(kinds=joined(kinds)))
    spellings = {words for importer in IMPORTERS for field in importer.fields for words in field.spellings}
    for field in options.columns.values():
        if folded(field) not in {KEEP, *spellings}:
            raise GujiError(_NO_FIELD.format(field=field, fields=joined(each.name for each in SITE_FIELDS)))


def _check_headers(options: Options, tasks: Sequence[Task]) -> None:
    """A misspelt header would leave its column unread."""
    tables = (table for _, origin in tasks for table in ([origin] if isinstance(origin, Table) else origin.tables))
    headers = [header for table in tables for header in table.headers] if options.columns else []
    for header in options.columns.keys() - {override_for(header, options.columns) for header in headers}:
        columns = joined(list(dict.fromkeys(header.name for header in headers))[:30])
        raise GujiError(_NO_HEADER.format(header=header, columns=columns))
