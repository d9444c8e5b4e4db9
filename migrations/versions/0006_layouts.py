"""Adds layouts, each member's place and typical sizes, and the member and defect of a photo."""

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json, Key

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "layouts",
        sa.Column("id", sa.Integer, autoincrement=True),
        sa.Column("building", Key, nullable=False),
        sa.Column("shape", sa.Text, nullable=False),
        sa.Column("body", Json, nullable=False),
        sa.Column("created_in", sa.Integer, nullable=False),
        sa.Column("changed_in", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("id", name="layouts_pkey"),
        sa.ForeignKeyConstraint(["building"], ["buildings.code"], name="layouts_building_fkey"),
        sa.UniqueConstraint("building", name="layouts_building_key"),
        sqlite_autoincrement=True,
    )
    op.add_column("members", sa.Column("slot", sa.Text))
    op.add_column("members", sa.Column("drawing", sa.Text))
    op.add_column("members", sa.Column("sizes", Json))
    op.add_column("attachments", sa.Column("member", Key))
    op.add_column("attachments", sa.Column("defect", sa.Text))
    op.add_column("attachments", sa.Column("taken_on", sa.Date))
