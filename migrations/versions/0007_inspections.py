"""Adds inspections, the ledger of dangers and their photos, and lets an event be a disaster of any kind."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Key

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("events", sa.Column("kind", sa.Text(), nullable=False, server_default="earthquake"))
    op.add_column("events", sa.Column("region", Key))
    op.add_column("events", sa.Column("ended_on", sa.Date()))
    _create(
        "inspections",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        *_each(sa.Text(), "inspector", "condition", "checklist", "notes", "damage", "extra"),
        sa.Column("by_surveyor", sa.Boolean()),
        sa.Column("event", Key, sa.ForeignKey("events.code", name="inspections_event_fkey")),
        *_each(sa.Double(), "phone_lon", "phone_lat", "phone_accuracy_m"),
    )
    _create(
        "dangers",
        sa.Column("code", Key, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("event", Key),
        *_each(sa.Text(), "place", "description", "status", "severity", "responsible"),
        *_each(sa.Date(), "found_on", "seen_on", "deadline", "mended_on", "checked_on"),
        sa.UniqueConstraint("code", name="dangers_code_key"),
    )
    _create(
        "danger_steps",
        sa.Column("danger", Key, sa.ForeignKey("dangers.code", name="danger_steps_danger_fkey"), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("step", sa.Text(), nullable=False),
        *_each(sa.Text(), "person", "note", "severity", "responsible"),
        sa.Column("deadline", sa.Date()),
        sa.Column("inspection", Key),
    )
    _create(
        "photos",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("inspection", Key),
        sa.Column("danger", Key, sa.ForeignKey("dangers.code", name="photos_danger_fkey")),
        *_each(sa.Text(), "step", "taken_at"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("media_type", sa.Text(), nullable=False),
        sa.Column("sha256", Key, sa.ForeignKey("contents.sha256", name="photos_sha256_fkey"), nullable=False),
    )
    for table, *columns in (
        ("inspections", "site", "date"),
        ("inspections", "created_in"),
        ("dangers", "site"),
        ("danger_steps", "site"),
        ("danger_steps", "danger"),
        ("photos", "site"),
        ("photos", "danger"),
    ):
        op.create_index(f"{table}_by_{'_'.join(columns)}", table, columns)
    for column, filled in (("event", "event"), ("date", "condition")):
        known = sa.text(f"{filled} IS NOT NULL")
        op.create_index(f"inspections_by_{column}", "inspections", [column], sqlite_where=known, postgresql_where=known)


def _each(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _create(name: str, *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("site", Key, sa.ForeignKey("sites.code", name=f"{name}_site_fkey"), nullable=False),
        *parts,
        sa.Column("created_in", sa.Integer(), nullable=False),
        sa.Column("changed_in", sa.Integer(), nullable=False),
        sa.Column("uuid", Key),
        sa.PrimaryKeyConstraint("id", name=f"{name}_pkey"),
        sqlite_autoincrement=True,
    )
