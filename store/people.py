"""Named people and their passwords."""

import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import Select, delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from store import audit
from store.audit import Actor
from store.errors import Conflict, NotFound, StoreError
from store.tables import Credential, Person, Role

MIN_PASSWORD_LENGTH = 8
# Argon2id in 19 MB, so that many sign-ins at once cannot use up the memory.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def fold(text: str) -> str:
    """The form in which names are compared and values are searched."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def clean_name(name: str) -> str:
    name = " ".join(name.split())
    if not 1 <= len(name) <= 100:
        raise StoreError("A name needs 1 to 100 characters.", code="invalid_name")
    return name


def everyone() -> Select[Person]:
    return select(Person).order_by(Person.folded_name)


def find_person(session: Session, name: str) -> Person | None:
    return session.scalar(select(Person).filter_by(folded_name=fold(name)))


def get_person(session: Session, name_or_id: str | int) -> Person:
    by_name = isinstance(name_or_id, str)
    person = find_person(session, str(name_or_id)) if by_name else session.get(Person, name_or_id)
    if person is None:
        raise NotFound(f"There is no person {name_or_id!r}.", code="person_not_found")
    return person


def _hash_password(password: str) -> str:
    if len(password) < MIN_PASSWORD_LENGTH:
        raise StoreError(f"A password needs {MIN_PASSWORD_LENGTH} characters or more.", code="weak_password")
    return _hasher.hash(unicodedata.normalize("NFKC", password))


@cache
def _nobodys_hash() -> str:
    return _hasher.hash("")


def password_matches(person: Person | None, password: str) -> bool:
    """Takes as long for an unknown name, so that the time does not tell who works here."""
    stored = person.password_hash if person else None
    try:
        _hasher.verify(stored or _nobodys_hash(), unicodedata.normalize("NFKC", password))
    except VerificationError:
        return False
    return stored is not None


def add_person(session: Session, actor: Actor, name: str, role: Role, password: str | None = None) -> Person:
    name = clean_name(name)
    password_hash = None if password is None else _hash_password(password)
    person = Person(name=name, folded_name=fold(name), role=role, password_hash=password_hash)
    session.add(person)
    try:
        session.flush()
    except IntegrityError:
        raise Conflict(f"There is already a person named {name!r}.", code="name_taken") from None
    audit.record(session, actor, "person.add", f"person/{person.id}", name=name, role=role)
    return person


def change_person(
    session: Session,
    actor: Actor,
    person: Person,
    *,
    role: Role | None = None,
    password: str | None = None,
    disabled: bool | None = None,
    keep_session: Credential | None = None,
) -> None:
    """A new password, like disabling, ends the person's sessions and links."""
    if person.id == actor.person_id and (disabled or role not in (None, person.role)):
        raise Conflict("Ask another admin to change your role or to disable you.", code="own_access")
    if role is not None:
        person.role = role
    if disabled is not None:
        person.disabled = disabled
    if password is not None:
        person.password_hash = _hash_password(password)
    if disabled or password is not None:
        kept_id = keep_session.id if keep_session else None
        session.execute(delete(Credential).where(Credential.person_id == person.id, Credential.id != kept_id))
    audit.record(
        session,
        actor,
        "person.change",
        f"person/{person.id}",
        name=person.name,
        role=person.role,
        disabled=person.disabled,
        new_password=password is not None,
    )
