"""What the headers of a table of incidences mean, in a DataFrame or in a file."""

import re

_ROLES = {
    "edge": ("edge", "hyperedge", "hedge", "simplex"),
    "node": ("node", "vertex", "vertice", "member"),
    "weight": ("weight", "count", "multiplicity", "frequency", "edgeweight"),
    "end": ("source", "target", "from", "to", "src", "dst"),
}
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
