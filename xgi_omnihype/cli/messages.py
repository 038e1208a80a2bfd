"""The library's messages and users' names, made fit for a terminal."""

import json
import re
import shlex

_SWITCHES = {
    "header=True": "--header",
    "header=False": "--no-header",
    "comments=True": "--comments",
    "comments=False": "--no-comments",
    ", transpose=True": " --transpose",
    "transpose=": "--transpose",
    "to_counts(H, directed=False)": "--no-directed",
    "to_counts(..., directed=False) of each": "--no-directed",
    "directed=True": "--directed",
    "directed=False": "--no-directed",
    'Pass the fit\'s prior= to stability, or prior="auto" to accept that.': "Pass its --prior.",
    "time_column is True, but the hyperedges have no such time.": (
        "No times were found. Name their column with --time."
    ),
    "weight=None": "--no-weight",
    "Open it with load(path).": "Draw from it with the sample command.",
    "Open a hypergraph with read(path).": "Make one with fit FILE --model MODEL.",
}
_ASSIGNMENT = re.compile(
    r"(?<= )(format|separator|decimal|encoding|variant|weighting|structure|overlap|max_bytes"
    r'|max_size|max_iter|resolution|n_\w+)=(?:"([a-z-]+)")?'
)
_VALUE = r'"(?:[^"\\]|\\.)*"|\d+'
_COLUMN = re.compile(
    rf"(?:(?<=[\"\d]),)? ((?:edge|node|weight|role|time)_column|sheet)(=|\b(?= is))"
    rf"(?:\[((?:(?:{_VALUE}|…)(?:, )?)*)\]|({_VALUE}))?"
)
_ARGUMENT = re.compile(
    r"(?<![^ ])(n_(?:classes|communities|init|jobs|edges|nodes)|max_(?:size|iter|bytes)"
    r"|class_sizes|degree_exponent)(?=[ ,.](?: |$)| )"
)


def one_line(message: str) -> str:
    """`message` on one line, naming options where it named Python arguments."""
    for argument, option in _SWITCHES.items():
        message = message.replace(argument, option)
    message = _COLUMN.sub(_option_with_columns, message)
    message = _ASSIGNMENT.sub(_option_with_value, message)
    message = _ARGUMENT.sub(lambda match: _option(match[1]), message)
    return printable(" ".join(message.splitlines()))


def printable(name: object) -> str:
    """`name` with its control characters spelled out, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))


def _option(argument: str) -> str:
    return "--" + argument.replace("_", "-")


def _option_with_columns(match: re.Match[str]) -> str:
    values = re.findall(_VALUE, match[3] or match[4] or "")
    return " ".join(["", _option(match[1]), *(shlex.quote(str(json.loads(v))) for v in values)])


def _option_with_value(match: re.Match[str]) -> str:
    has_value = match[2] or re.match(r"[\w\"']", match.string[match.end() :])
    return _option(match[1]) + (f" {match[2] or ''}" if has_value else "")
