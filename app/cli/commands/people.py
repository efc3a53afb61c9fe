"""`inkrow people` and `inkrow tokens`. Whoever can run them has the database, and so counts as an admin."""

import sys
from typing import Annotated

import typer

from app.cli.service_options import PANEL, DataOption, RoleChoice, transaction
from inkrow_core.errors import InkrowError

Name = Annotated[str, typer.Argument(help="The person's name.")]
RoleOption = Annotated[RoleChoice, typer.Option("--role")]
UrlOption = Annotated[str, typer.Option("--url", help="The address at which people reach the server.")]
LOCAL_URL = "http://127.0.0.1:8000"


def register(cli: typer.Typer) -> None:
    people = typer.Typer(help="Add people, and change their roles and passwords.", no_args_is_help=True)
    people.command("add")(add_person)
    people.command("list")(list_people)
    people.command("change")(change_person)
    people.command("password")(set_password)
    people.command("link")(make_link)
    cli.add_typer(people, name="people", rich_help_panel=PANEL)

    tokens = typer.Typer(help="Make and revoke API tokens.", no_args_is_help=True)
    tokens.command("add")(add_token)
    tokens.command("list")(list_tokens)
    tokens.command("revoke")(revoke_token)
    cli.add_typer(tokens, name="tokens", rich_help_panel=PANEL)


def _print_rows(*rows: tuple[object, ...]) -> None:
    from app.terminal import printable

    for row in rows:
        print("\t".join(printable(str(cell)) for cell in row))


def add_person(
    name: Name, role: RoleOption = RoleChoice.CLERK, url: UrlOption = LOCAL_URL, data: DataOption = None
) -> None:
    """Add a person, and print the link with which they first sign in."""
    from store import audit, people

    with transaction(data) as session:
        people.add_person(session, audit.COMMAND_LINE, name, role.role)
    make_link(name, url, data)


def make_link(name: Name, url: UrlOption = LOCAL_URL, data: DataOption = None) -> None:
    """Print a link that signs a person in once, to choose a new password."""
    from store import audit, credentials, people

    with transaction(data) as session:
        _, path = credentials.add_link(session, audit.COMMAND_LINE, people.get_person(session, name))
    print(url.rstrip("/") + path)


def list_people(data: DataOption = None) -> None:
    """List the people, tab-separated."""
    from store import people

    with transaction(data) as session:
        everyone = session.scalars(people.everyone()).all()
    rows = [(person.name, person.role, "disabled" if person.disabled else "active") for person in everyone]
    _print_rows(("name", "role", "state"), *rows)


def change_person(
    name: Name,
    role: Annotated[RoleChoice | None, typer.Option()] = None,
    disabled: Annotated[bool | None, typer.Option("--disable/--enable", show_default=False)] = None,
    data: DataOption = None,
) -> None:
    """Change a person's role, or disable or enable them."""
    from store import audit, people

    if role is None and disabled is None:
        raise typer.BadParameter("Give --role, --disable or --enable.")
    with transaction(data) as session:
        person, new_role = people.get_person(session, name), role.role if role else None
        people.change_person(session, audit.COMMAND_LINE, person, role=new_role, disabled=disabled)


def set_password(name: Name, data: DataOption = None) -> None:
    """Set a person's password, from a prompt or from standard input."""
    from store import audit, people

    if sys.stdin.isatty():
        password = typer.prompt("New password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        line = sys.stdin.buffer.readline()
        try:
            password = line.decode("utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            # A guess at the code page could store a password that nobody is able to type.
            raise InkrowError("The password is not UTF-8. Type it at the prompt instead.") from None
    with transaction(data) as session:
        people.change_person(session, audit.COMMAND_LINE, people.get_person(session, name), password=password)


def add_token(
    name: Annotated[str, typer.Argument(help="What the token is for.")],
    role: RoleOption = RoleChoice.CLERK,
    days: Annotated[int | None, typer.Option(min=1, max=36500, help="Days until it expires.")] = None,
    data: DataOption = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    from store import audit, credentials

    with transaction(data) as session:
        _, secret = credentials.add_token(session, audit.COMMAND_LINE, name, role.role, days)
    print(secret)


def list_tokens(data: DataOption = None) -> None:
    """List the tokens, tab-separated."""
    from store import credentials

    with transaction(data) as session:
        tokens = session.scalars(credentials.tokens()).all()
    _print_rows(("id", "name", "role", "expires", "revoked", "last used"))
    for token in tokens:
        days = [
            day.date() if day else "-" for day in (token.expires_at, token.revoked_at, token.last_used_at)
        ]
        _print_rows((token.id, token.name, token.role, *days))


def revoke_token(
    token: Annotated[str, typer.Argument(help="Its name or id, as in `inkrow tokens list`.")],
    data: DataOption = None,
) -> None:
    """Revoke a token, and end the sessions that it opened."""
    from store import audit, credentials

    with transaction(data) as session:
        live = session.scalars(credentials.tokens().filter_by(revoked_at=None)).all()
        meant = [one for one in live if token == str(one.id)] or [one for one in live if token == one.name]
        if len(meant) != 1:
            raise typer.BadParameter(f"{len(meant)} tokens in use go by that. Give an id from the list.")
        credentials.revoke_token(session, audit.COMMAND_LINE, meant[0].id)
