"""What the review teaches: the sample for the error rate, and which fields are still to be weighed again."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("batches", sa.Column("thresholds", sa.JSON(), nullable=True))
    op.add_column("backlogs", sa.Column("confirmations", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("backlogs", sa.Column("weighed_to", sa.BigInteger(), nullable=True))
    op.add_column("field_values", sa.Column("recognizer", sa.Text(), nullable=True))
    for table, name in (("field_values", "has_passed"), ("pages", "unjoined")):
        op.add_column(table, sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_index(
        op.f("ix_pages_batch_id_unjoined_position"), "pages", ["batch_id", "unjoined", "position"]
    )
    op.create_table(
        "samples",
        sa.Column(
            "field_id",
            Id,
            sa.ForeignKey("field_values.id", ondelete="CASCADE"),
            primary_key=True,
            autoincrement=False,
        ),
        sa.Column("template", sa.Text(), nullable=False),
        sa.Column("recognizer", sa.Text(), nullable=False),
        sa.Column("confidence", sa.Double(), nullable=False),
        sa.Column("wrong", sa.Boolean(), nullable=False),
    )
    op.create_index(op.f("ix_samples_template_field_id"), "samples", ["template", "field_id"])
    op.execute(
        "UPDATE pages SET unjoined = TRUE "
        "WHERE batch_id IN (SELECT id FROM batches WHERE finished_at IS NULL)"
    )
