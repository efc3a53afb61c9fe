"""A template's regular expressions, kept from costing much time or memory."""

import math
from functools import lru_cache

import regex

MAX_LENGTH = 500
MAX_REPEATS = 10_000
MATCH_SECONDS = 0.1

# The library's own cache takes longer to find a pattern than most patterns take to match.
_compiled = lru_cache(maxsize=128)(regex.compile)


def check_pattern(pattern: str) -> str:
    """Returns the pattern, or raises ValueError with the cause."""
    if not 1 <= len(pattern) <= MAX_LENGTH:
        raise ValueError(f"must have 1 to {MAX_LENGTH} characters")
    # Verbose mode could hide a count from the estimate below, and recursion can fill the memory.
    if regex.search(r"\(\?(?:[a-zA-Z0-9-]*x|R|[+-]?[0-9]|&|P[>&])", pattern):
        raise ValueError("cannot use verbose mode or recursion")
    if _unrolled_size(pattern) > MAX_REPEATS:
        raise ValueError(f"repeats too much: its counts multiply to more than {MAX_REPEATS:,}")
    try:
        regex.compile(pattern)
    except (regex.error, RecursionError, OverflowError, KeyError) as error:
        raise ValueError(f"is not a regular expression: {error}") from None
    return pattern


def _unrolled_size(pattern: str) -> int:
    """An upper bound: compiling unrolls counted repeats, and has no timeout."""
    counts = regex.findall(r"(\)?)\{([0-9]+)", pattern)
    # A group under "+" is written out twice.
    groups = math.prod(int(count) + 1 for group, count in counts if group) * 2 ** pattern.count(")+")
    return groups * max((int(count) or 1 for group, count in counts if not group), default=1)


def matches(pattern: str, text: str) -> bool:
    """Whether the whole text fits. Raises TimeoutError for a pattern that backtracks without end."""
    return _compiled(pattern).fullmatch(text, timeout=MATCH_SECONDS) is not None
