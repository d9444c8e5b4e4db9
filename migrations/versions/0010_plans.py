"""Adds the yearly plans and their rows."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Key

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    _create(
        "plans",
        sa.Column("code", Key, nullable=False),
        sa.Column("region", Key),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("budget", sa.Double(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("rates", "set_aside", "levels")),
        sa.UniqueConstraint("code", name="plans_code_key"),
    )
    _create(
        "plan_rows",
        sa.Column("site", Key, sa.ForeignKey("sites.code", name="plan_rows_site_fkey"), nullable=False),
        sa.Column("plan", Key, sa.ForeignKey("plans.code", name="plan_rows_plan_fkey"), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("name", "risk", "work", "progress", "reasons")),
        *(sa.Column(name, sa.Text()) for name in ("level", "county", "basis", "cost_from")),
        *(sa.Column(name, sa.Text()) for name in ("decision", "reason", "responsible")),
        sa.Column("cost", sa.Double()),
        sa.Column("progress_on", sa.Date()),
    )
    for column in ("site", "plan"):
        op.create_index(f"plan_rows_by_{column}", "plan_rows", [column])


def _create(table: str, *parts: Any) -> None:
    op.create_table(
        table,
        sa.Column("id", sa.Integer(), nullable=False),
        *parts,
        sa.Column("created_in", sa.Integer(), nullable=False),
        sa.Column("changed_in", sa.Integer(), nullable=False),
        sa.Column("uuid", Key),
        sa.PrimaryKeyConstraint("id", name=f"{table}_pkey"),
        sqlite_autoincrement=True,
    )
