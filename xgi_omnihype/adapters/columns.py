"""What the headers of a table of incidences mean, in a DataFrame or in a file."""

import json
import numbers
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

_ROLES = {
    "edge": ("edge", "hyperedge", "hedge", "simplex"),
    "node": ("node", "vertex", "vertice", "member"),
    "weight": ("weight", "count", "multiplicity", "frequency", "edgeweight"),
    "end": ("source", "target", "from", "to", "src", "dst"),
}
#: What people and programs write for a missing value.
GAP = re.compile(r"(?i)n/?a|n\.a\.|nan|nat|none|null|nil|missing|unknown|[-–—?.]+|#[a-z/0]+[!?]?|")
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words}


def column_role(header: object) -> str | None:
    """What a header names: "edge", "node", "weight", "end" (one of several nodes), or None.

    Examples
    --------
    >>> [column_role(header) for header in ("Edge ID", "NODES", "count", "Source", "year")]
    ['edge', 'node', 'weight', 'end', None]
    """
    word = re.sub(r"[\s_.-]", "", str(header).lower())
    if re.fullmatch(r"(node|vertex|member)(\d+|[abuv])|(from|to|source|target)node(id)?", word):
        return "end"
    stem = re.sub(r"(ids?|uid|names?|label|s)$", "", word)
    return _ROLE_OF.get(word) or _ROLE_OF.get(stem) or ("node" if word == "ids" else None)


def column_position(headers: Sequence[Hashable], column: Any, argument: str) -> int:
    """Where `column` is: a header, in any letter case unless one is exact, or else a position."""
    if isinstance(column, bool) or not isinstance(column, Hashable):
        raise TypeError(f"{argument} must be a header or a position from 0, not {column!r}.")
    found = [i for i, header in enumerate(headers) if header == column]
    if not found and isinstance(column, str):
        found = [i for i, header in enumerate(headers) if folded(str(header)) == folded(column)]
    if not found and isinstance(column, numbers.Integral) and 0 <= int(column) < len(headers):
        return int(column)
    if len(found) == 1:
        return found[0]
    fault = f"{len(found)} columns have that header, so give a position from 0"
    raise ValueError(
        f"{argument} is {column!r}, but {fault if found else 'there is no such column'}. The "
        f"columns are {listed(headers)}."
    )


def node_positions(headers: Sequence[Hashable], node_column: Any) -> list[int]:
    """The positions of one column of nodes, or of a list of them."""
    columns = node_column if is_several(node_column, headers) else [node_column]
    if not len(columns):
        raise ValueError("node_column must name at least one column.")
    return [column_position(headers, column, "node_column") for column in columns]


def is_several(node_column: Any, headers: Sequence[Hashable] = ()) -> bool:
    """Whether `node_column` is a list of columns. A tuple may be one header of a MultiIndex."""
    if isinstance(node_column, tuple):
        return node_column not in headers
    return isinstance(node_column, Collection) and not isinstance(node_column, str)


def listed(headers: Sequence[Hashable]) -> str:
    """Headers as a message shows them, and as they can be typed in Python."""
    texts = [json.dumps(h[:60], ensure_ascii=False) if type(h) is str else repr(h) for h in headers]
    return ", ".join(texts[:40]) + ", …" * (len(texts) > 40)


def folded(text: str) -> str:
    """`text` without what a reader overlooks: case, width, composition, spacing and a full stop."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")


def lookalikes(ids: Iterable[Hashable], kind: str) -> str | None:
    """A warning if two ids of this kind, such as "node", are probably one, typed in two ways."""
    first: dict[str, str] = {}
    for name in (name for name in ids if isinstance(name, str)):
        # Case does tell nodes such as a and A, or Co and CO, apart.
        is_symbol = kind == "node" and len(name) <= 2
        plain = unicodedata.normalize("NFKC", name.strip()) if is_symbol else folded(name)
        if plain.endswith(".0") and plain[:-2].isdigit():
            plain = plain[:-2]
        elif "e+" in plain and re.fullmatch(r"\d(\.\d+)?e\+\d\d", plain):
            plain = str(round(float(plain)))
        if (other := first.setdefault(plain, name)) != name:
            return (
                f"The {kind} ids {other!a} and {name!a} look alike but are two {kind}s. If they "
                "are one, spell them the same."
            )
    return None
