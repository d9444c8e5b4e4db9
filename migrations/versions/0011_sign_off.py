"""Adds drafts, sign-offs and issued reports. The surveys that there are need no check."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json, Key

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("surveys", sa.Column("needs_check", sa.Boolean()))
    known = sa.text("needs_check IS NOT NULL")
    op.create_index("surveys_by_needs_check", "surveys", ["needs_check"], sqlite_where=known, postgresql_where=known)
    _create(
        "sign_offs",
        *(sa.Column(name, sa.Date(), nullable=False) for name in ("date", "survey")),
        sa.Column("revision", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("step", "person")),
        sa.Column("reason", sa.Text()),
    )
    _create(
        "drafts",
        sa.Column("date", sa.Date()),
        sa.Column("person", sa.Text(), nullable=False),
        sa.Column("body", Json, nullable=False),
    )
    _create(
        "reports",
        sa.Column("code", Key, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("sha256", Key, sa.ForeignKey("contents.sha256", name="reports_sha256_fkey"), nullable=False),
    )


def _create(table: str, *parts: Any) -> None:
    op.create_table(
        table,
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("building", Key, sa.ForeignKey("buildings.code", name=f"{table}_building_fkey"), nullable=False),
        *parts,
        sa.Column("created_in", sa.Integer(), nullable=False),
        sa.Column("changed_in", sa.Integer(), nullable=False),
        sa.Column("uuid", Key),
        sa.PrimaryKeyConstraint("id", name=f"{table}_pkey"),
        sqlite_autoincrement=True,
    )
    op.create_index(f"{table}_by_building", table, ["building"])
