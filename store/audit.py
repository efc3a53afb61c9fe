"""Who did what. An entry is written in the transaction of the deed, so neither stands without the other."""

from dataclasses import dataclass

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from store.tables import AuditEntry, Role


@dataclass(frozen=True)
class Actor:
    name: str
    role: Role
    key: str
    """Tells apart a person and a token of the same name."""
    person_id: int | None = None
    token_id: int | None = None


COMMAND_LINE = Actor("command line", "admin", "command-line")
RETENTION = Actor("retention period", "admin", "retention")


def record(session: Session, actor: Actor, action: str, subject: str, **details: object) -> None:
    session.add(
        AuditEntry(actor=actor.name, action=action, subject=subject, details={"by": actor.key, **details})
    )


def entries(actor: str | None, action: str | None, subject: str | None) -> Select[AuditEntry]:
    wanted = {"actor": actor, "action": action, "subject": subject}
    filters = {column: value for column, value in wanted.items() if value}
    return select(AuditEntry).filter_by(**filters).order_by(AuditEntry.id.desc())
