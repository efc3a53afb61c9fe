"""The codes of the flags of forms and fields. Older rows have their sentences and no codes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for table in ("forms", "field_values"):
        op.add_column(table, sa.Column("reason_codes", sa.JSON(), nullable=True))
