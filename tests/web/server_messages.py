"""Finds the sentences of the server that the browser app may show, as the keys of their translations."""

import ast
import itertools
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
# For each catalogue, the code whose sentences reach the browser.
SOURCES = {
    "service-messages": """app/api app/exports app/reading/photo_check.py app/reading/pool.py
        app/training/tuning app/webhooks store worker/jobs worker/pages worker/pipeline.py
        worker/freehand/page.py templates_forms/pictures inkrow_core/children.py inkrow_core/tesseract.py
        model/recognizer.py model/second_reader.py model/second_reader_files.py""",
    "template-messages": "app/templating templates_forms worker/prepared.py",
}
# These speak only to a terminal or to programs, or hold words that are looked for on paper.
UNSEEN = """app/api/application app/api/reference app/api/parameters app/api/server app/api/routes/monitoring
    app/training/tuning/choice app/training/tuning/command app/training/tuning/existing
    app/training/tuning/terminal store/backup store/changes store/connect store/audit store/backlog
    worker/jobs/broker templates_forms/values templates_forms/suggest/naming"""
_UNSEEN_CALLS = re.compile(
    r"(log|re|regex)\.\w+|print|Field|Query|Path|Header|Form|File|text|.*execute|.*exec_driver_sql"
)
_PHRASE = re.compile(r"[A-Za-z][a-z]+[,:]? [a-z\"{]|[\"}] [a-z]{2,}")


def server_messages():
    """Gives (catalogue, file, text). A text that an earlier catalogue has may come again."""
    for catalogue, places in SOURCES.items():
        for place in map(ROOT.joinpath, places.split()):
            for path in [place] if place.suffix else sorted(place.rglob("*.py")):
                name = path.relative_to(ROOT).as_posix()
                if not name.startswith(tuple(UNSEEN.split())):
                    yield from (
                        (catalogue, name, text) for text in _texts(ast.parse(path.read_text("utf-8")))
                    )


def _texts(node):
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or (isinstance(node, ast.Call) and _UNSEEN_CALLS.fullmatch(ast.unparse(node.func))):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "audit.record":
        actions = (part.value for part in ast.walk(node.args[2]) if isinstance(part, ast.Constant))
        yield from (re.sub("[._]", " ", action).capitalize() for action in actions)
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.JoinedStr):
        holes = itertools.count()
        text = "".join(
            part.value if isinstance(part, ast.Constant) else f"{{{next(holes)}}}" for part in children
        )
        children = [part for part in children if not isinstance(part, ast.Constant)]
    else:
        text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
    if _PHRASE.search(text):
        yield text.strip()
    for child in children:
        yield from _texts(child)
