"""Adds other codes and names, pairs of sites that may be one, remembered column matches, and an earthquake's time."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json, Key

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("earthquakes", sa.Column("time", sa.Text))
    _of_a_site(
        "aliases",
        "code",
        sa.Column("code", Key),
        sa.Column("name", sa.Text),
        sa.Column("source", sa.Text),
        sa.Column("merged", Key),
    )
    _of_a_site("pairs", "other", _link("pairs", "other"), sa.Column("different", sa.Boolean, nullable=False))
    made_in = sa.ForeignKey("change_sets.id", name="column_matches_change_set_fkey", ondelete="CASCADE")
    _create(
        "column_matches",
        sa.Column("change_set", sa.Integer, made_in, nullable=False),
        sa.Column("region", Key),
        sa.Column("headers", Json, nullable=False),
        sa.Column("matches", Json, nullable=False),
    )


def _of_a_site(table: str, indexed: str, *columns: Any) -> None:
    versions = (sa.Column(name, sa.Integer, nullable=False) for name in ("created_in", "changed_in"))
    _create(table, _link(table, "site"), *columns, sa.Column("uuid", Key), *versions)
    for column in ("site", indexed):
        op.create_index(f"{table}_by_{column}", table, [column])


def _link(table: str, column: str) -> sa.Column[str]:
    return sa.Column(column, Key, sa.ForeignKey("sites.code", name=f"{table}_{column}_fkey"), nullable=False)


def _create(table: str, *columns: Any) -> None:
    key = sa.Column("id", sa.Integer), sa.PrimaryKeyConstraint("id", name=f"{table}_pkey")
    op.create_table(table, *key, *columns, sqlite_autoincrement=True)
