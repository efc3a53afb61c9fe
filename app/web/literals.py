"""Finds the interface's text among the literals of a JavaScript file, and swaps it for a translation.

Only what stands in the source is ever translated. Users' text arrives later, so it cannot be.
"""

import re
from collections.abc import Iterator, Mapping

import tree_sitter_javascript
from tree_sitter import Language, Node, Parser

_HOLE = re.compile(r"\{(\d+)\}")
"""Stands for a `${...}` of a template literal, counted from 0."""

_JAVASCRIPT = Language(tree_sitter_javascript.language())
_LITERALS = {"string", "template_string"}
# A literal inside one of these is used wherever the whole is.
_PASSES_ON = {"parenthesized_expression", "ternary_expression", "array", "binary_expression"}
_COMPARISONS = {"===", "!==", "==", "!=", "in"}
_NAMES_SOMETHING = {"import_statement", "export_statement", "switch_case"}
_TAKE_CODE = re.compile(
    r"(querySelector(All)?|closest|matches|includes|has|(start|end)sWith|indexOf|split|replace(All)?|[gs]etItem"
    r"|getModifierState|setRequestHeader|setProperty|import|RegExp|Set|\w*Event|\w*Listener)$"
)
_CODE_PROPERTIES = re.compile(r"(class|href|src|key|accept|data-.*|rootMargin|aspectRatio)$")
_SHOW_THEIR_ARGUMENTS = {"h", "fill", "counted", "badge", "labelled", "action", "told"}
_CAPITALIZED_WORD = re.compile(r"(?<![\w./#-])[A-Z](?:[a-z]+|-[a-z]+|\.D)\b(?![A-Z_(-])|\b[A-Z][a-z]+-[a-z]")
_WORD_BY_A_SPACE = re.compile(r"[a-z]{2}[,.:]? | [(“]?[a-z]{2}")
_ESCAPES = {"\\n": "\n", "\\t": "\t"}


def interface_texts(source: bytes) -> Iterator[str]:
    """Each text that a person may see, as the key of its translation."""
    return filter(None, map(_interface_text, _nodes(source)))


def words_relied_on(source: bytes) -> Iterator[str]:
    """Property names, and the literals that are compared or looked up. A text that is also one must stay."""
    for node in _nodes(source):
        if node.type == "property_identifier":
            yield _source(node)
        elif node.type == "string" and node.is_named and _is_code(*_use(node)):
            yield _with_holes(node)


def translated(source: bytes, catalogue: Mapping[str, str]) -> bytes:
    """The same program, with the texts that the catalogue holds in their translation."""

    def rewrite(node: Node) -> bytes:
        translation = catalogue.get(_interface_text(node) or "")
        if translation is not None:
            holes = (child for child in node.children if child.type == "template_substitution")
            return _template(translation, {str(at): rewrite(hole).decode() for at, hole in enumerate(holes)})
        pieces, reached = [], node.start_byte
        for child in node.children:
            pieces += [source[reached : child.start_byte], rewrite(child)]
            reached = child.end_byte
        return b"".join([*pieces, source[reached : node.end_byte]])

    return rewrite(Parser(_JAVASCRIPT).parse(source).root_node)


def _template(text: str, holes: Mapping[str, str]) -> bytes:
    """A number in braces that is no hole is text, as in the pattern [0-9]{3}."""
    escaped = re.sub(r"[`\\$]", r"\\\g<0>", text)
    return f"`{_HOLE.sub(lambda hole: holes.get(hole[1], hole[0]), escaped)}`".encode()


def _nodes(source: bytes) -> Iterator[Node]:
    waiting = [Parser(_JAVASCRIPT).parse(source).root_node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(node.children))


def _interface_text(node: Node) -> str | None:
    if node.type not in _LITERALS or not node.is_named:
        return None
    text = _with_holes(node)
    if not re.search(r"[A-Za-z][a-z]|A\.D\.", text):
        return None
    user, slot = _use(node)
    if _is_code(user, slot):
        return None
    # A lone word in lower case is mostly a key or a class, so it counts only where it is plainly shown.
    is_shown = _callee(user) in _SHOW_THEIR_ARGUMENTS and _shows(user, slot)
    return text if is_shown or _CAPITALIZED_WORD.search(text) or _WORD_BY_A_SPACE.search(text) else None


def _with_holes(literal: Node) -> str:
    text, holes = "", 0
    for child in literal.named_children:
        if child.type == "template_substitution":
            text, holes = f"{text}{{{holes}}}", holes + 1
        elif child.type == "escape_sequence":
            text += _ESCAPES.get(_source(child), _source(child)[1:])
        else:
            text += _source(child)
    return text


def _use(literal: Node) -> tuple[Node, Node]:
    """The node that makes use of the literal, and its child that holds the literal."""
    slot = literal
    while (
        slot.parent and slot.parent.type in _PASSES_ON and _field(slot.parent, "operator") not in _COMPARISONS
    ):
        slot = slot.parent
    return slot.parent or slot, slot


def _is_code(user: Node, slot: Node) -> bool:
    match user.type:
        case "binary_expression" | "call_expression":  # a comparison, or a tagged template
            return True
        case "pair":
            key = _field(user, "key").strip('"')
            return slot == user.child_by_field_name("key") or bool(_CODE_PROPERTIES.match(key))
        case "member_expression":
            return _field(user, "property") in ("includes", "indexOf")
        case "subscript_expression":
            return slot == user.child_by_field_name("index")
        case "arguments":
            is_selector = _callee(user) == "h" and slot == user.named_children[0]
            return is_selector or bool(_TAKE_CODE.fullmatch(_callee(user)))
    return user.type in _NAMES_SOMETHING


def _shows(arguments: Node, slot: Node) -> bool:
    """Elements and counts show what follows their first argument, and the other helpers their first."""
    return (slot == arguments.named_children[0]) != (_callee(arguments) in ("h", "fill", "counted"))


def _callee(arguments: Node) -> str:
    if arguments.type != "arguments" or not arguments.parent:
        return ""
    return (_field(arguments.parent, "function") or _field(arguments.parent, "constructor")).split(".")[-1]


def _field(node: Node, name: str) -> str:
    return _source(child) if (child := node.child_by_field_name(name)) else ""


def _source(node: Node) -> str:
    return (node.text or b"").decode()
