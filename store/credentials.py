"""API tokens, browser sessions and sign-in links.

Each is 256 random bits, so a fast hash is enough to keep it secret in the database.
"""

import hashlib
import hmac
import secrets
from datetime import timedelta

from sqlalchemy import Select, delete, select, update
from sqlalchemy.orm import Session

from store import audit, people
from store.audit import Actor
from store.connect import Store
from store.database import count
from store.errors import Conflict, NotFound, NotSignedIn, TooManySignIns
from store.settings import Settings
from store.tables import Credential, Person, Role, SignInFailure, now

ENVIRONMENT_ADMIN = Actor("admin token", "admin", "environment")
LINK_LIFE = timedelta(days=1)
PHONE_LINK_LIFE = timedelta(hours=2)
FAILURE_WINDOW = timedelta(minutes=15)
# A whole office may sit behind one address.
ACCOUNTS_PER_ADDRESS = 5


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()


def csrf_token(session_secret: str) -> str:
    return _digest("csrf", session_secret)


def _issue(
    session: Session, kind: str, holder: Actor, creator: Actor, life: timedelta | None, salt: str = ""
) -> tuple[Credential, str]:
    secret = f"inkrow_{secrets.token_urlsafe(32)}"
    credential = Credential(
        kind=kind,
        secret_hash=_digest(secret, salt),
        name=holder.name,
        role=holder.role,
        person_id=holder.person_id,
        token_id=holder.token_id,
        created_by=creator.name,
        expires_at=None if life is None else now() + life,
    )
    session.add(credential)
    session.flush()
    return credential, secret


def _find(session: Session, kind: str, secret: str, salt: str = "") -> Credential | None:
    return session.scalar(select(Credential).filter_by(kind=kind, secret_hash=_digest(secret, salt)))


def _person_actor(person: Person) -> Actor:
    return Actor(person.name, person.role, f"person/{person.id}", person_id=person.id)


def _holder(session: Session, credential: Credential | None) -> Actor | None:
    """Whom a credential stands for today, if it is still good."""
    if credential is None or credential.revoked_at:
        return None
    if credential.expires_at and credential.expires_at < now():
        return None
    if credential.person_id is not None:
        person = session.get_one(Person, credential.person_id)
        return None if person.disabled else _person_actor(person)
    if credential.token_id is not None:
        return _holder(session, session.get(Credential, credential.token_id))
    if credential.kind == "token":
        return Actor(credential.name, credential.role, f"token/{credential.id}", token_id=credential.id)
    return ENVIRONMENT_ADMIN


def tokens() -> Select[Credential]:
    return select(Credential).filter_by(kind="token").order_by(Credential.id.desc())


def add_token(
    session: Session, actor: Actor, name: str, role: Role, days: int | None = None
) -> tuple[Credential, str]:
    holder = Actor(people.clean_name(name), role, "")
    token, secret = _issue(session, "token", holder, actor, timedelta(days=days) if days else None)
    audit.record(session, actor, "token.add", f"token/{token.id}", name=token.name, role=role)
    return token, secret


def revoke_token(session: Session, actor: Actor, token_id: int) -> None:
    token = session.scalar(tokens().filter_by(id=token_id))
    if token is None:
        raise NotFound(f"There is no token {token_id}.", code="token_not_found")
    token.revoked_at = token.revoked_at or now()
    audit.record(session, actor, "token.revoke", f"token/{token.id}", name=token.name)


def add_link(session: Session, actor: Actor, person: Person) -> tuple[Credential, str]:
    """A link that signs the person in once, as the path to put after the server's address."""
    if person.disabled:
        raise Conflict(f"{person.name} is disabled. Enable them first.", code="person_disabled")
    session.execute(delete(Credential).filter_by(kind="link", person_id=person.id))
    link, secret = _issue(session, "link", _person_actor(person), actor, LINK_LIFE)
    audit.record(session, actor, "person.link", f"person/{person.id}", name=person.name)
    return link, f"/#token={secret}"


def add_phone_link(session: Session, actor: Actor, batch_id: str) -> tuple[Credential, str]:
    """Hashed with the batch's id, it is found for no other batch. It ends with its maker's access."""
    link, secret = _issue(session, "phone", actor, actor, PHONE_LINK_LIFE, batch_id)
    audit.record(session, actor, "phone_link.add", f"batch/{batch_id}", link=link.id)
    return link, secret


def end_phone_link(session: Session, actor: Actor, link_id: int) -> None:
    link = session.scalar(select(Credential).filter_by(kind="phone", id=link_id))
    if link is None:
        raise NotFound("There is no such link. It may have ended already.", code="link_not_found")
    session.delete(link)
    audit.record(session, actor, "phone_link.end", f"phone_link/{link_id}")


def actor_of_phone_link(store: Store, secret: str, batch_id: str) -> Actor | None:
    with store.db.read() as session:
        return _holder(session, _find(session, "phone", secret, batch_id))


def actor_of_token(store: Store, secret: str) -> Actor | None:
    admin_token = store.settings.admin_token
    if admin_token and hmac.compare_digest(_digest(secret), _digest(admin_token)):
        return ENVIRONMENT_ADMIN
    with store.db.read() as session:
        token = _find(session, "token", secret)
        actor = _holder(session, token)
    if token and actor and (not token.last_used_at or now() - token.last_used_at > timedelta(hours=1)):
        with store.db.write() as session:
            session.execute(update(Credential).filter_by(id=token.id).values(last_used_at=now()))
    return actor


def find_session(session: Session, settings: Settings, secret: str) -> Credential | None:
    return _find(session, "session", secret) or _find(session, "session", secret, settings.admin_token or "")


def actor_of_session(store: Store, secret: str) -> Actor | None:
    with store.db.read() as session:
        return _holder(session, find_session(session, store.settings, secret))


def start_session(session: Session, settings: Settings, actor: Actor) -> str:
    # Hashed together with INKROW_ADMIN_TOKEN, the sessions that it opened end when it changes.
    salt = settings.admin_token or "" if actor == ENVIRONMENT_ADMIN else ""
    return _issue(session, "session", actor, actor, timedelta(hours=settings.session_hours), salt)[1]


def end_session(store: Store, secret: str) -> None:
    with store.db.write() as session:
        if credential := find_session(session, store.settings, secret):
            session.delete(credential)


def _count_attempt(store: Store, account: str, address: str) -> None:
    """Counts the attempt as failed before it is checked, so that many at once get no more tries."""
    limit = store.settings.max_failed_sign_ins
    recent = select(SignInFailure).where(SignInFailure.at > now() - FAILURE_WINDOW)
    with store.db.write() as session:
        if (
            count(session, recent.filter_by(account=account)) >= limit
            or count(session, recent.filter_by(address=address)) >= limit * ACCOUNTS_PER_ADDRESS
        ):
            raise TooManySignIns(
                f"Too many failed sign-ins: the limit is {limit} in 15 minutes "
                "(INKROW_MAX_FAILED_SIGN_INS). Wait, then try again."
            )
        session.add(SignInFailure(account=account, address=address))


def _use_link(store: Store, secret: str) -> Actor | None:
    with store.db.write() as session:
        link = _find(session, "link", secret)
        used = delete(Credential).returning(Credential.id).execution_options(synchronize_session=False)
        if link and session.scalar(used.filter_by(id=link.id)):
            if actor := _holder(session, link):
                # A link is for someone who has no password, or has forgotten it.
                session.get_one(Person, link.person_id).password_hash = None
            return actor
    return None


def check(store: Store, address: str, name: str | None, secret: str) -> Actor:
    """Who gave this name with its password or, with no name, this token or link. Failures are limited."""
    # Hashed, because people type their password into the name box.
    account = _digest("address", address) if name is None else _digest("name", people.fold(name))
    _count_attempt(store, account, address)
    if name is None:
        actor = actor_of_token(store, secret) or _use_link(store, secret)
        refusal = "This token or link is wrong, used or expired. Ask an admin for a new one."
    else:
        with store.db.read() as session:
            person = people.find_person(session, name)
        matches = people.password_matches(person, secret)
        actor = _person_actor(person) if person and matches and not person.disabled else None
        refusal = "The name or the password is wrong."
    if actor is None:
        raise NotSignedIn(refusal, code="sign_in_failed")
    with store.db.write() as session:
        failures = select(SignInFailure).filter_by(account=account).order_by(SignInFailure.id.desc())
        # A good token clears only its own attempt, or its holder could go on guessing at better ones.
        for failure in session.scalars(failures.limit(1) if name is None else failures).all():
            session.execute(delete(SignInFailure).filter_by(id=failure.id))
    return actor


def sign_in(store: Store, address: str, name: str | None, secret: str) -> tuple[Actor, str]:
    """The actor, and the secret of their new session."""
    actor = check(store, address, name, secret)
    with store.db.write() as session:
        audit.record(session, actor, "sign_in", actor.key, address=address)
        return actor, start_session(session, store.settings, actor)


def forget_expired(session: Session) -> None:
    session.execute(delete(SignInFailure).where(SignInFailure.at < now() - FAILURE_WINDOW))
    session.execute(delete(Credential).where(Credential.kind != "token", Credential.expires_at < now()))


def first_access(store: Store) -> tuple[str | None, str | None]:
    """A new admin token on the first start, and a sign-in link for as long as no admin has a password."""
    if store.settings.admin_token:
        return None, None
    with store.db.write() as session:
        token = None
        if not count(session, tokens()):
            token = add_token(session, audit.COMMAND_LINE, "first admin token", "admin")[1]
        admins = session.scalars(select(Person).filter_by(role="admin", disabled=False)).all()
        if not admins and people.find_person(session, "admin") is None:
            admins = [people.add_person(session, audit.COMMAND_LINE, "admin", "admin")]
        if not admins or any(admin.has_password for admin in admins):
            return token, None
        return token, add_link(session, audit.COMMAND_LINE, admins[0])[1]
