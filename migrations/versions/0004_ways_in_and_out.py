"""The change feed, webhooks and the watched folder.

Later migrations must mind the triggers on `forms`. SQLite drops them if the table is made anew, and
PostgreSQL refuses to alter the table after its rows were updated in the same transaction.
"""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
Moment = sa.DateTime(timezone=True)

# SQLite has one writer at a time, so ids are given in the order of the commits.
SQLITE_TRIGGER = """
CREATE TRIGGER note_form_{event} AFTER {event} ON forms BEGIN
    DELETE FROM changes WHERE form_id = {row}.id;
    INSERT INTO changes (form_id, batch_id) VALUES ({row}.id, {row}.batch_id);
END"""
# In PostgreSQL a later id could commit first, and a reader would pass over the earlier one. So the trigger
# waits for the commit, and takes a lock (any fixed number) that lasts until others can see that commit.
POSTGRESQL_FUNCTION = """
CREATE FUNCTION note_form() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(4657902);
    DELETE FROM changes WHERE form_id = COALESCE(NEW.id, OLD.id);
    INSERT INTO changes (form_id, batch_id)
        VALUES (COALESCE(NEW.id, OLD.id), COALESCE(NEW.batch_id, OLD.batch_id));
    RETURN NULL;
END $$"""
POSTGRESQL_TRIGGER = """
CREATE CONSTRAINT TRIGGER note_form AFTER INSERT OR UPDATE OR DELETE ON forms
DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note_form()"""


def upgrade() -> None:
    _add_changes()
    _add_webhooks()
    op.create_table(
        "watched_files",
        sa.Column("key", sa.Text(), primary_key=True),
        sa.Column("stored_at", Moment, nullable=False),
    )


def _add_changes() -> None:
    op.create_table(
        "changes",
        sa.Column("id", Id, primary_key=True),
        sa.Column("form_id", Id, nullable=False, unique=True),
        sa.Column("batch_id", sa.Text(), nullable=False),
        sqlite_autoincrement=True,
    )
    series = op.create_table("change_series", sa.Column("name", sa.Text(), primary_key=True))
    op.bulk_insert(series, [{"name": secrets.token_hex(4)}])
    op.execute("INSERT INTO changes (form_id, batch_id) SELECT id, batch_id FROM forms ORDER BY id")
    if op.get_bind().dialect.name == "sqlite":
        for event, row in (("insert", "NEW"), ("update", "NEW"), ("delete", "OLD")):
            op.execute(SQLITE_TRIGGER.format(event=event, row=row))
    else:
        op.execute(POSTGRESQL_FUNCTION)
        op.execute(POSTGRESQL_TRIGGER)


def _add_webhooks() -> None:
    op.create_table(
        "webhooks",
        sa.Column("id", Id, primary_key=True),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("events", sa.JSON(), nullable=False),
        sa.Column("allow_private", sa.Boolean(), nullable=False),
        sa.Column("disabled", sa.Boolean(), nullable=False),
        sa.Column("created_at", Moment, nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "deliveries",
        sa.Column("id", Id, primary_key=True),
        sa.Column(
            "webhook_id", Id, sa.ForeignKey("webhooks.id", ondelete="CASCADE"), nullable=False, index=True
        ),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.JSON(), nullable=False),
        sa.Column("next_attempt_at", Moment, nullable=True, index=True),
        sa.Column("created_at", Moment, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "announcements",
        sa.Column("batch_id", sa.Text(), sa.ForeignKey("batches.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("finished_at", Moment, nullable=False),
        sa.Column("reviewed", sa.Boolean(), nullable=False),
    )
