"""Adds what a catalogue remembers of its exchanges with others."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json, Key

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("repairs", sa.Column("after_survey", sa.Boolean()))
    _create(
        "versions",
        sa.Column("table_name", sa.Text(), nullable=False),
        sa.Column("uuid", Key, nullable=False),
        *(sa.Column(name, Key) for name in ("site", "region", "digest", "twin")),
        sa.Column("head", sa.Text(), nullable=False),
        sa.Column("amendments", sa.Integer(), nullable=False),
        *(sa.Column(name, Json, nullable=False) for name in ("lineage", "rests_on")),
    )
    for column in ("uuid", "site"):
        op.create_index(f"versions_by_{column}", "versions", [column])
    _create(
        "sendings",
        sa.Column("region", Key),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("last_version", sa.Integer(), nullable=False),
        *(sa.Column(name, Json, nullable=False) for name in ("chain", "undone")),
    )
    _create("receipts", sa.Column("token", sa.Text(), nullable=False), sa.Column("received_in", sa.Integer()))


def _create(table: str, *parts: Any) -> None:
    key = sa.PrimaryKeyConstraint("id", name=f"{table}_pkey")
    op.create_table(table, sa.Column("id", sa.Integer(), nullable=False), *parts, key, sqlite_autoincrement=True)
