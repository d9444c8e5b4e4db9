"""Alembic's entry point. `inventory.model.open_and_upgrade` runs it inside the catalogue's write transaction."""

from alembic import context

from inventory.model.schema import metadata
from inventory.store import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"], target_metadata=metadata, version_table=VERSION_TABLE
)
context.run_migrations()

# This is today's code, which a migration may not use, so it waits until the tables are today's too.
if context.get_context().get_current_revision() == context.get_head_revision() and context.config.attributes.pop(
    "sites_outdated", False
):
    from inventory.imports.upgrading import rework

    rework(context.config.attributes["connection"], context.config.attributes["tell"])
