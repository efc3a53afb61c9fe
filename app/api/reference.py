"""The page at /docs: a guide, and then every route with an example, made from the OpenAPI description."""

import json
import re
import shlex
from collections import defaultdict
from html import escape
from pathlib import Path
from typing import Any

Schema = dict[str, Any]

GUIDE = Path(__file__).parent.parent / "web" / "api.html"
_DEEPEST = 6
_BY_TYPE = {"integer": 1, "number": 0.5, "boolean": False, "null": None}
_BY_NAME = {
    "template": "admission",
    "url": "https://records.example.org/inkrow",
    "batch_id": "6909b4f905384d2eac36bf9659ea242f",
    "cursor": "5e1f0c2a-1042",
    "file": "scan.pdf",
    "value": "Asha Namuna",
    "machine_value": "Asha Namuna",
    "text": "Asha Namuna",
}


def reference_page(spec: Schema) -> str:
    by_tag = defaultdict(list)
    for path, operations in spec["paths"].items():
        for method, operation in operations.items():
            by_tag[operation.get("tags", ["other"])[0]].append(_route(spec, method.upper(), path, operation))
    titles = {tag: (tag.replace(" ", "-"), escape(tag.capitalize())) for tag in by_tag}
    links = "".join(f'<a href="#{anchor}">{title}</a>' for anchor, title in titles.values())
    routes = "".join(
        f'<section class="stack tight"><h2 id="{anchor}">{title}</h2>{"".join(by_tag[tag])}</section>'
        for tag, (anchor, title) in titles.items()
    )
    return GUIDE.read_text("utf-8").replace("<!-- links -->", links).replace("<!-- routes -->", routes)


def _route(spec: Schema, method: str, path: str, operation: Schema) -> str:
    roles = [role for needs in operation.get("security", ()) for role in needs["HTTPBearer"]]
    role = "no token" if not roles else next(one for one in ("admin", "clerk", "read-only") if one in roles)
    contents: dict[str, Schema] = operation.get("requestBody", {}).get("content", {})
    media = next(iter(contents), "")
    body = _resolved(spec, contents.get(media, {}).get("schema", {}))
    inputs = [
        (one["name"], one["in"], one["schema"], one.get("required", False))
        for one in operation.get("parameters", ())
    ]
    inputs += [
        (name, "JSON" if "json" in media else "form part", schema, name in body.get("required", ()))
        for name, schema in body.get("properties", {}).items()
    ]
    rows = "".join(
        f"<tr><td><code>{escape(name)}</code></td><td>{place}</td>"
        f"<td>{_about(spec, schema, required)}</td></tr>"
        for name, place, schema, required in inputs
    )
    return (
        f'<details class="card"><summary><b>{method}</b> <code>{escape(path)}</code> '
        f'<span class="muted">{escape(operation["summary"].capitalize())} · {role}</span></summary>'
        f'<div class="stack tight"><p>{_prose(operation.get("description", ""))}</p>'
        + (f"<table><tr><th>Input</th><th>In</th><th>Takes</th></tr>{rows}</table>" if rows else "")
        + _block(_curl(spec, method, path, operation, media, body, bool(roles)))
        + _answer(spec, operation)
        + "</div></details>"
    )


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _block(text: str) -> str:
    return f'<pre tabindex="0">{escape(text)}</pre>'


def _resolved(spec: Schema, schema: Schema) -> Schema:
    """Follows a reference, and takes the first of several alternatives."""
    if "$ref" in schema:
        return _resolved(spec, spec["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return {**schema, **_resolved(spec, choices[0]), "anyOf": None, "oneOf": None}
    return schema


def _is_file(schema: Schema) -> bool:
    return schema.get("format") == "binary" or "contentMediaType" in schema


def _kind(spec: Schema, schema: Schema) -> str:
    schema = _resolved(spec, schema)
    if "enum" in schema:
        return " | ".join(map(str, schema["enum"]))
    if schema.get("type") == "array":
        return f"several of: {_kind(spec, schema.get('items', {}))}"
    return "file" if _is_file(schema) else schema.get("type", "anything")


def _about(spec: Schema, schema: Schema, required: bool) -> str:
    whole = _resolved(spec, schema) | schema
    facts = [_kind(spec, schema), *(["required"] if required else [])]
    for key, words in (("default", "default"), ("minimum", "at least"), ("maximum", "at most")):
        if whole.get(key) not in (None, 2**53):
            facts.append(f"{words} {json.dumps(whole[key]).removesuffix('.0')}")
    return _prose(". ".join(filter(None, ["; ".join(facts), schema.get("description")])))


def _example(spec: Schema, schema: Schema, name: str = "", depth: int = 0) -> Any:
    schema = _resolved(spec, schema)
    kind = schema.get("type")
    if "const" in schema or "enum" in schema:
        return schema.get("enum", [schema.get("const")])[0]
    if kind == "array":
        items = schema.get("prefixItems") or [schema.get("items", {})]
        return [_example(spec, item, name, depth + 1) for item in items] if depth < _DEEPEST else []
    if kind == "object":
        values = schema.get("additionalProperties")
        parts = schema.get("properties") or ({"NAME": values} if isinstance(values, dict) else {})
        return {key: _example(spec, part, key, depth + 1) for key, part in parts.items() if depth < _DEEPEST}
    if kind == "string":
        return "2026-04-14T09:30:00Z" if schema.get("format") == "date-time" else _BY_NAME.get(name, "…")
    return schema.get("default", _BY_TYPE.get(kind or "null"))


def _curl(
    spec: Schema, method: str, path: str, operation: Schema, media: str, body: Schema, token: bool
) -> str:
    needed = [one for one in operation.get("parameters", ()) if one["in"] == "query" and one.get("required")]
    query = "&".join(f"{one['name']}={{{one['name']}}}" for one in needed)
    address = re.sub(r"{(\w+)}", lambda found: found[1].upper(), f"{path}?{query}".rstrip("?"))
    words = [f'curl {"" if method == "GET" else f"-X {method} "}"$INKROW{address}"']
    if token:
        words.append('-H "Authorization: Bearer $TOKEN"')
    parts = body.get("properties", {})
    names = body.get("required") or list(parts)[:1]
    if "json" in media:
        example = {name: _example(spec, parts[name], name) for name in names}
        words += [
            "-H 'Content-Type: application/json'",
            f"-d {shlex.quote(json.dumps(example, ensure_ascii=False))}",
        ]
    else:
        words += [
            f"-F {name}={'@FILE' if 'file' in _kind(spec, parts[name]) else name.upper()}" for name in names
        ]
    return " \\\n  ".join(words)


def _answer(spec: Schema, operation: Schema) -> str:
    status, answer = next(iter(operation["responses"].items()))
    content = answer.get("content", {})
    kinds = f", as {' or '.join(f'<code>{escape(media)}</code>' for media in content)}" if content else ""
    schema = content.get("application/json", {}).get("schema")
    example = _block(json.dumps(_example(spec, schema), indent=2, ensure_ascii=False)) if schema else ""
    return f"<p>It answers {status}{kinds}.</p>{example}"
