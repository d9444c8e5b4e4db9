"""Gives each account the sites that it patrols as a warden."""

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("accounts", sa.Column("sites", Json))
