"""The review queue's lanes and counts, people's answers, the trash, and the keys of the register.

Columns are only added. Making a table anew on SQLite would empty those that refer to it.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

from store.spelling import search_key, sort_key

revision = "0003"
down_revision = "0002"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
Moment = sa.DateTime(timezone=True)
FORMS_A_STEP = 500

OPTIONAL: dict[str, dict[str, Any]] = {
    "batches": {"trashed_at": Moment, "trashed_by": sa.Text(), "erasing_at": Moment},
    "forms": {
        "settled": sa.JSON(),
        "updated_at": Moment,
        "source_key": sa.Text(),
        "unique_key": sa.Text(),
        "trashed_at": Moment,
        "trashed_by": sa.Text(),
    },
    "field_values": {
        "template_version_id": Id,
        "answer": sa.Text(),
        "note": sa.Text(),
        "keyings": sa.JSON(),
        "last_save": sa.Text(),
        "lane": sa.Text(),
        "form_position": sa.BigInteger(),
        "sort_key": sa.Text(),
        "draw_probability": sa.Double(),
    },
}
# Each with the column that a row must have filled to be in it.
INDEXES = [
    ("forms", "unique_key", ["unique_key"]),
    ("forms", "source_key", ["source_key"]),
    ("forms", "trashed_by", ["trashed_by"]),
    ("field_values", "lane", ["batch_id", "lane", "form_position", "position"]),
    ("field_values", "lane", ["batch_id", "lane", "column_name", "form_position", "position"]),
    ("field_values", "lane", ["batch_id", "lane", "column_name", "sort_key", "id"]),
    ("field_values", "claimed_by", ["batch_id", "claimed_by"]),
    ("field_values", "reviewed_at", ["template_version_id", "column_name", "reviewed_at"]),
    ("field_values", "draw_probability", ["template_version_id", "id"]),
]


def upgrade() -> None:
    for table, columns in OPTIONAL.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind, nullable=True))
    for table, name in (("forms", "search_key"), ("forms", "unique_by"), ("field_values", "column_name")):
        op.add_column(table, sa.Column(name, sa.Text(), nullable=False, server_default=""))
    op.add_column("forms", sa.Column("kept", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "backlogs",
        sa.Column("batch_id", sa.Text(), nullable=False),
        sa.Column("column_name", sa.Text(), nullable=False),
        sa.Column("lane", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("open", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["batch_id"], ["batches.id"], name=op.f("fk_backlogs_batch_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("batch_id", "column_name", "lane", name=op.f("pk_backlogs")),
    )
    _fill_queue()
    _fill_forms()
    _fill_keys()
    op.create_index(
        op.f("ix_forms_template_version_id_unique_by"), "forms", ["template_version_id", "unique_by"]
    )
    for table, filled, indexed in INDEXES:
        where = sa.text(f"{filled} IS NOT NULL")
        name = op.f(f"ix_{table}_{'_'.join(indexed)}")
        op.create_index(name, table, indexed, sqlite_where=where, postgresql_where=where)


def _fill_queue() -> None:
    op.execute(
        """UPDATE field_values SET
            column_name = name,
            template_version_id = (SELECT template_version_id FROM forms WHERE forms.id = form_id),
            form_position = (SELECT forms.position FROM forms WHERE forms.id = form_id),
            lane = CASE
                WHEN form_id IS NULL OR reviewed_at IS NOT NULL THEN NULL
                WHEN flagged THEN 'doubtful'
                WHEN spot_check THEN 'spot check'
            END"""
    )
    op.execute(
        """INSERT INTO backlogs (batch_id, column_name, lane, position, open)
        SELECT batch_id, column_name, lane, MIN(position), COUNT(*) FROM field_values
        WHERE lane IS NOT NULL GROUP BY batch_id, column_name, lane"""
    )


def _fill_forms() -> None:
    op.execute(
        """UPDATE forms SET
            updated_at = COALESCE(
                (SELECT MAX(reviewed_at) FROM field_values WHERE form_id = forms.id),
                (SELECT COALESCE(finished_at, created_at) FROM batches WHERE batches.id = forms.batch_id)
            ),
            source_key = (
                SELECT sha256 || ':' || CAST(number AS TEXT) || ':'
                    || SUBSTR(pages.file_name, LENGTH(files.name) + 1, 200) || ':' || '0'
                FROM pages JOIN files ON files.id = pages.file_id
                WHERE pages.batch_id = forms.batch_id AND pages.position = forms.position
            )"""
    )


def _fill_keys() -> None:
    database, after = op.get_bind(), -1
    next_forms = sa.text("SELECT id, file_name FROM forms WHERE id > :after ORDER BY id LIMIT :limit")
    their_values = sa.text(
        "SELECT id, form_id, value, lane FROM field_values WHERE form_id > :after AND form_id <= :last "
        "ORDER BY position"
    )
    while forms := database.execute(next_forms, {"after": after, "limit": FORMS_A_STEP}).all():
        texts, queued = {form.id: [form.file_name] for form in forms}, []
        for key, form_id, value, lane in database.execute(
            their_values, {"after": after, "last": forms[-1].id}
        ):
            texts[form_id].append(value)
            queued += [{"id": key, "key": sort_key(value)}] if lane else []
        keys = [{"id": form_id, "key": search_key(values)} for form_id, values in texts.items()]
        database.execute(sa.text("UPDATE forms SET search_key = :key WHERE id = :id"), keys)
        if queued:
            database.execute(sa.text("UPDATE field_values SET sort_key = :key WHERE id = :id"), queued)
        after = forms[-1].id
