"""Declares the catalogue's tables. Any change here needs a migration, and a test holds the two equal.

Records refer to each other by code. A *tracked* table's rows belong to change sets. A *derived* column follows from
the tracked ones and is rewritten by `inventory.derived.state`, so that maps and summaries never grade anything.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    ColumnElement,
    Date,
    Double,
    ForeignKey,
    FromClause,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    and_,
    select,
    text,
)

from inventory.model import columns
from inventory.model.terms import SignOff
from inventory.store.columns import Json, Key, shape

metadata = MetaData(
    naming_convention={
        "ix": "%(table_name)s_by_%(column_0_N_name)s",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "pk": "%(table_name)s_pkey",
    }
)


def _table(name: str, *parts: Any, numbered_by_us: bool = False) -> Table:
    key = Column("id", Integer, primary_key=True, autoincrement=not numbered_by_us)
    return Table(name, metadata, key, *parts, sqlite_autoincrement=not numbered_by_us)


def _tracked(name: str, *parts: Any) -> Table:
    """`changed_in` is also the version that an editor must have seen."""
    return _table(name, *parts, _required("created_in", Integer), _required("changed_in", Integer))


def _identified(name: str, *parts: Any) -> Table:
    """People change codes. A record's `uuid` is given once, and is the same in every catalogue that has it."""
    return _tracked(name, *parts, Column("uuid", Key))


def _required(name: str, *arguments: Any, **options: Any) -> Column[Any]:
    return Column(name, *arguments, nullable=False, **options)


def _derived(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, info={"derived": True})


def _position() -> list[Column[Any]]:
    return [Column("lon", Double), Column("lat", Double), _derived("geom", shape("POINT"))]


def _where_known(table: str, column: str) -> Index:
    """An index for a column that few rows fill."""
    known = text(f"{column} IS NOT NULL")
    return Index(f"{table}_by_{column}", column, sqlite_where=known, postgresql_where=known)


def _listed(declared: Iterable[columns.Column], *, but: Collection[str] = (), derived: bool = False) -> Iterator[Any]:
    """The columns of a list, as a table holds them."""
    types = {str: Text, int: Integer, float: Double, bool: Boolean, dt.date: Date, list: Json}
    for each in declared:
        if each.name not in but:
            yield Column(each.name, types[each.held_as], info={"derived": derived})


BUILDING_STATE, SITE_STATE = columns.names(*columns.BUILDING_STATE), columns.names(*columns.SITE_STATE)
HAZARD, REGISTER = columns.names(*columns.HAZARD), columns.names(*columns.REGISTER)
LAPSING = {name: f"lapsed_{name}" for name in ("risk", "basis", "expected_damage", "risk_extent")}
"""The columns that hold what a site's risk becomes once its appraisal is out of date, so that no clock need write."""
RISK = (*columns.names(*columns.RISK), "risk_extent", "inspected_condition", *LAPSING.values())
VULNERABILITY = "vulnerability"
"""The setting that holds an office's own indices."""

change_sets = _table(
    "change_sets",
    _required("at", Text),
    _required("author", Text),
    _required("action", Text),
    Column("source", Text),
    Column("undoes", Integer),
    Column("counts", Json),
    Column("submission", Key),
    _where_known("change_sets", "submission"),
    numbered_by_us=True,
)

changes = _table(
    "changes",
    _required("change_set", ForeignKey("change_sets.id"), index=True),
    _required("table_name", Text),
    _required("row_id", Integer),
    _required("label", Text),
    Column("site", Key, index=True),
    Column("before", Json),
    Column("after", Json),
)
"""Old values. A new row needs no entry here, as its `created_in` says all."""

regions = _tracked(
    "regions",
    _required("division", Text),
    _required("code", Key),
    _required("name", Text),
    Column("short_name", Text),
    Column("geom", shape("GEOMETRY")),
    UniqueConstraint("division", "code"),
)
"""A code can stand in two divisions: Beijing is its own prefecture, and Jiyuan its own county."""

borders = _table("borders", _required("kind", Text), Column("geom", shape("GEOMETRY")))

sites = _identified(
    "sites",
    _required("code", Key, unique=True),
    _required("name", Text),
    Column("region", Key, index=True),
    Column("parent", Key),
    *_position(),
    *_listed(columns.SITE, but=("code", "name", "region", "parent", "lon", "lat")),
    Column("outline", shape("BLOB")),
    Column("protection_zone", shape("BLOB")),
    Column("control_zone", shape("BLOB")),
    Column("extra", Json),
    *_listed((*columns.SITE_STATE, *columns.HAZARD), derived=True),
    _derived("precedence", Double),
    _derived("revised_in", Integer),
    *_listed(columns.REGISTER),
    *_listed(columns.RISK, derived=True),
    *(_derived(name, Text) for name in ("inspected_condition", "lapsed_risk", "lapsed_basis")),
    *(_derived(name, Double) for name in ("risk_extent", "lapsed_expected_damage", "lapsed_risk_extent")),
    _where_known("sites", "tier"),
    _where_known("sites", "parent"),
    _where_known("sites", "revised_in"),
)
"""`revised_in` is the last change set to touch any column of a row after it was added, derived ones too."""

aliases = _identified(
    "aliases",
    _required("site", Key, ForeignKey("sites.code"), index=True),
    Column("code", Key, index=True),
    Column("name", Text),
    Column("source", Text),
    Column("merged", Key),
)
"""A site's other codes and names. Of a site that was merged into it, `merged` is the UUID."""

pairs = _identified(
    "pairs",
    _required("site", Key, ForeignKey("sites.code"), index=True),
    _required("other", Key, ForeignKey("sites.code"), index=True),
    _required("different", Boolean),
)
"""Two sites, in either order, that an import could not tell apart, or that someone has found to be `different`."""

buildings = _identified(
    "buildings",
    _required("code", Key, unique=True),
    _required("site", Key, ForeignKey("sites.code"), index=True),
    Column("name", Text),
    *_listed(columns.BUILDING),
    *_position(),
    Column("extra", Json),
    *_listed(columns.BUILDING_STATE, derived=True),
    _where_known("buildings", "tier"),
)

members = _identified(
    "members",
    _required("building", Key, ForeignKey("buildings.code")),
    _required("code", Key),
    _required("kind", Text),
    Column("role", Text),
    Column("name", Text),
    Column("slot", Text),
    Column("drawing", Text),
    Column("sizes", Json),
    UniqueConstraint("building", "code"),
)
"""`slot` is its place in its building's layout. Those that were added beside another are on a `drawing` of their own.

`sizes` are typical ones, which serve until a survey measures the member.
"""

layouts = _tracked(
    "layouts",
    _required("building", Key, ForeignKey("buildings.code"), unique=True),
    _required("shape", Text),
    _required("body", Json),
)

surveys = _identified(
    "surveys",
    _required("building", Key, ForeignKey("buildings.code")),
    _required("date", Date),
    _required("revision", Integer),
    _required("body", Json),
    Column("made_for", Json),
    Column("added", Json),
    Column("needs_check", Boolean),
    UniqueConstraint("building", "date", "revision"),
    _where_known("surveys", "needs_check"),
)
"""`body` is all that stands of that day. `inventory.derived.events.Surveyed` explains the other columns."""


def _of_a_building(name: str, *parts: Any) -> Table:
    return _identified(name, _required("building", Key, ForeignKey("buildings.code"), index=True), *parts)


sign_offs = _of_a_building(
    "sign_offs",
    *(_required(name, Date) for name in ("date", "survey")),
    _required("revision", Integer),
    *(_required(name, Text) for name in ("step", "person")),
    Column("reason", Text),
)
"""What a second person said, on `date`, of one revision of the `survey` of a day."""
CHECK_REQUIRED = "check_required"
"""The setting that is there while an office requires the check."""


def signs(table: FromClause) -> ColumnElement[bool]:
    """Joins sign-offs to `surveys`. One that is older than a revision was of a survey that has been deleted."""
    ours, theirs = table.c, surveys.c
    same = (ours.building == theirs.building, ours.survey == theirs.date, ours.revision == theirs.revision)
    return and_(*same, ours.created_in >= theirs.created_in)


def is_accepted() -> ColumnElement[bool]:
    """Whether a row of `surveys` counts in full."""
    passed = select(sign_offs.c.id).where(signs(sign_offs), sign_offs.c.step != SignOff.SENT_BACK.value)
    return surveys.c.needs_check.is_(None) | passed.exists()


drafts = _of_a_building("drafts", Column("date", Date), _required("person", Text), _required("body", Json))
"""`date` is that of the survey which it corrects, and `body` what its form holds."""

reports = _of_a_building(
    "reports",
    _required("code", Key),
    _required("date", Date),
    _required("basis", Text),
    _required("sha256", Key, ForeignKey("contents.sha256")),
)
"""An issued report. Its code is its number, and `basis` a digest of what it rests on."""

repairs = _identified(
    "repairs",
    _required("building", Key, ForeignKey("buildings.code"), index=True),
    _required("date", Date),
    _required("description", Text),
    _required("members", Json),
    _required("parts", Json),
    Column("after_survey", Boolean),
)
"""`after_survey` marks one from another office that followed that day's survey, as both may come in one change set."""

appraisals = _table(
    "appraisals",
    _required("building", Key, ForeignKey("buildings.code", ondelete="CASCADE")),
    _required("date", Date),
    Column("until", Date),
    *_listed(columns.BUILDING_STATE),
    Column("examined_on", Date),
    Column("assessed_as", Text),
    Column("assessed_in_full", Boolean),
    Column("assessed_after", Date),
    Column("unverified", Boolean),
    Column("unrepaired_since", Date),
    Column("provisional_since", Date),
    Column("settlement_mm", Double),
    Column("crosses_on", Date),
    Column("watched", Json),
    _required("rules_version", Integer),
    _required("made_in", Integer, index=True),
    Column("retired_in", Integer),
    Index(None, "building", "date"),
    _where_known("appraisals", "retired_in"),
    numbered_by_us=True,
)
"""A building's state from `date` up to `until`. One that new facts or rules replace is retired, not deleted.

`examined_on` is the day of the member or part that was examined longest ago. The `assessed` columns are of that day's
own post-earthquake assessment, and give the day of the saved earthquake that it followed.
The columns from `unverified` to `watched` follow from the states before it too: see `inventory.derived.warning_signs`.
"""

results = Table(
    "results",
    metadata,
    Column("id", ForeignKey("appraisals.id", ondelete="CASCADE"), primary_key=True),
    _required("member_grades", Json),
    _required("findings", LargeBinary),
)
"""The bulk of an appraisal, apart so that lists need not read past it."""

contents = _table("contents", _required("sha256", Key, unique=True), _required("data", LargeBinary))
"""The bytes of attachments. They outlive their attachments, so that a deletion can be undone."""

attachments = _identified(
    "attachments",
    _required("site", Key, ForeignKey("sites.code"), index=True),
    Column("building", Key, ForeignKey("buildings.code"), index=True),
    _required("name", Text),
    _required("media_type", Text),
    Column("caption", Text),
    _required("sha256", Key, ForeignKey("contents.sha256")),
    Column("member", Key),
    Column("defect", Text),
    Column("taken_on", Date),
)
"""A photo may be of one `member` of the building, and of the `defect` that one of its fields records."""

zones = _tracked(
    "zones",
    _required("code", Key, unique=True),
    Column("name", Text),
    Column("region", Key),
    _required("pga_g", Double),
    Column("intensity", Integer),
    Column("design_group", Integer),
    Column("geom", shape("GEOMETRY")),
    Column("extra", Json),
)

faults = _tracked(
    "faults",
    _required("code", Key, unique=True),
    Column("name", Text),
    Column("geom", shape("GEOMETRY")),
    Column("extra", Json),
)

earthquakes = _tracked(
    "earthquakes",
    _required("code", Key, unique=True),
    Column("name", Text),
    Column("date", Text),
    Column("time", Text),
    _required("magnitude", Double),
    *_position(),
    Column("extra", Json),
)

events = _identified(
    "events",
    _required("code", Key, unique=True),
    _required("name", Text),
    _required("date", Date),
    _required("source", Json),
    Column("exercise", Boolean),
    _required("kind", Text, server_default="earthquake"),
    Column("region", Key),
    Column("ended_on", Date),
)
"""A disaster. `region` is that of the account that saved it, and `ended_on` the day on which its work was done."""


def _of_a_site(name: str, *parts: Any) -> Table:
    return _identified(name, _required("site", Key, ForeignKey("sites.code")), *parts)


_JUDGED = text("condition IS NOT NULL")
inspections = _of_a_site(
    "inspections",
    _required("date", Date),
    _required("kind", Text),
    *(Column(name, Text) for name in ("inspector", "condition", "notes", "damage")),
    Column("by_surveyor", Boolean),
    Column("checklist", Json),
    Column("event", Key, ForeignKey("events.code")),
    *(Column(name, Double) for name in ("phone_lon", "phone_lat", "phone_accuracy_m")),
    Column("extra", Json),
    Index(None, "site", "date"),
    _where_known("inspections", "event"),
    Index("inspections_by_date", "date", sqlite_where=_JUDGED, postgresql_where=_JUDGED),
)
Index(None, inspections.c.created_in)

dangers = _of_a_site(
    "dangers",
    _required("code", Key, unique=True),
    _required("kind", Text),
    Column("place", Text),
    Column("description", Text),
    Column("event", Key),
    *(_derived(name, Text) for name in ("status", "severity", "responsible")),
    *(_derived(name, Date) for name in ("found_on", "seen_on", "deadline", "mended_on", "checked_on")),
    Index(None, "site"),
)
DANGER_STATE = tuple(column.name for column in dangers.c if column.info.get("derived"))
"""What follows from a danger's steps: see `inventory.derived.danger_states`."""

danger_steps = _of_a_site(
    "danger_steps",
    _required("danger", Key, ForeignKey("dangers.code"), index=True),
    _required("date", Date),
    _required("step", Text),
    *(Column(name, Text) for name in ("person", "note", "severity", "responsible")),
    Column("deadline", Date),
    Column("inspection", Key),
    Index(None, "site"),
)
"""`inspection` is the UUID of the visit that saw it, here and in `photos`."""

photos = _of_a_site(
    "photos",
    _required("date", Date),
    Column("inspection", Key),
    Column("danger", Key, ForeignKey("dangers.code"), index=True),
    Column("step", Text),
    Column("taken_at", Text),
    _required("name", Text),
    _required("media_type", Text),
    _required("sha256", Key, ForeignKey("contents.sha256")),
    Index(None, "site"),
)

plans = _identified(
    "plans",
    _required("code", Key, unique=True),
    Column("region", Key),
    _required("year", Integer),
    _required("date", Date),
    _required("budget", Double),
    *(_required(name, Json) for name in ("rates", "set_aside", "levels")),
)
"""Its code is its region and year, and `date` the day of its evidence. `inventory.planning.plan.Terms` has the rest."""

plan_rows = _of_a_site(
    "plan_rows",
    _required("plan", Key, ForeignKey("plans.code"), index=True),
    _required("rank", Integer),
    *(_required(name, Text) for name in ("name", "risk", "work", "progress")),
    _required("reasons", Json),
    *(Column(name, Text) for name in ("level", "county", "basis", "cost_from", "decision", "reason", "responsible")),
    Column("cost", Double),
    Column("progress_on", Date),
    Index(None, "site"),
)
"""A site as it was on its plan's day. Whether it is funded is not stored, and a blank `cost` is the plan's rate."""

hazard_areas = _tracked(
    "hazard_areas",
    _required("code", Key, unique=True),
    _required("layer", Key),
    _required("name", Text),
    _required("severity", Double),
    Column("geom", shape("GEOMETRY")),
    Index(None, "layer", "name", "severity"),
)
"""`layer` is the hazard, and `name` the area's class or nothing. A `severity` of 0 is no hazard, and 1 the worst."""

landmarks = _tracked(
    "landmarks",
    _required("code", Key, unique=True),
    _required("layer", Key),
    Column("name", Text),
    _required("kind", Text),
    _required("first_zoom", Integer),
    Column("geom", shape("GEOMETRY")),
    Index(None, "kind", "first_zoom"),
)

settings = _tracked("settings", _required("code", Key, unique=True), Column("value", Json))
INTERVALS = "survey_intervals"
"""The code of the setting that holds the months between surveys."""

column_matches = _table(
    "column_matches",
    _required("change_set", ForeignKey("change_sets.id", ondelete="CASCADE")),
    Column("region", Key),
    _required("headers", Json),
    _required("matches", Json),
)
"""What the user of an import said of a table's columns. `region` is the account's."""

versions = _table(
    "versions",
    _required("table_name", Text),
    _required("uuid", Key, index=True),
    Column("site", Key, index=True),
    *(Column(name, Key) for name in ("region", "digest", "twin")),
    _required("head", Text),
    _required("amendments", Integer),
    *(_required(name, Json) for name in ("lineage", "rests_on")),
)
"""Records as they were when sent or received: see `inventory.exchange.records.Record`. Rows are only ever added.

One is void while any of the change sets that it `rests_on` stands undone.
"""

sendings = _table(
    "sendings",
    Column("region", Key),
    _required("recipient", Text),
    _required("last_version", Integer),
    *(_required(name, Json) for name in ("chain", "undone")),
)
"""`chain` has the tokens of the files since the last whole one, and `undone` the change sets that then stood undone."""

receipts = _table("receipts", _required("token", Text), Column("received_in", Integer))

accounts = _table(
    "accounts",
    _required("name", Key, unique=True),
    _required("role", Text),
    Column("region", Key),
    _required("password_hash", Text),
    Column("token_hash", Key, unique=True),
    Column("sites", Json),
)
"""Not tracked: history is shown to users, and an undo must not bring an old password back."""

secrets = _table("secrets", _required("name", Key, unique=True), _required("value", Text))

TRACKED = [table for table in metadata.sorted_tables if "created_in" in table.c]
"""Parents before their children."""
LAYERS = [table for table in metadata.sorted_tables if "geom" in table.c]


def stated(table: Table) -> list[Column[Any]]:
    """The columns that are not derived."""
    return [column for column in table.c if not column.info.get("derived")]
