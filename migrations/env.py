"""Alembic's entry point. `inventory.model.open_and_upgrade` runs it inside the catalogue's write transaction."""

from alembic import context

from inventory.model.schema import metadata
from inventory.store import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"], target_metadata=metadata, version_table=VERSION_TABLE
)
context.run_migrations()
