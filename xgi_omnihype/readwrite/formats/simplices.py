"""Benson's files: `-nverts` has each simplex's size, and `-simplices` all their nodes in turn.

`-times` has each simplex's time, `-node-labels` lines of an id and a name, and `-simplex-labels`
each simplex's name.
"""

import itertools
import re

from ..problems import FileProblem, inside, note, shown
from ..records import Attributes, Records
from ..source import Source
from ..text.numbers import data_lines, number_or_text, whole_numbers

_NAME = re.compile(r"(?i)(.*?)(nverts|simplices|times|node-labels|simplex-labels)\.txt")


def recognises(source: Source) -> bool:
    """Whether the name is of such a set. A lone list of simplices may be a file of lines."""
    match = _NAME.fullmatch(source.name)
    return match is not None and source.neighbour(f"{match[1]}nverts.txt") is not None


def read(source: Source) -> Records:
    """An edge for each simplex, so that a repeated one adds up, with its `time` and `name`."""
    match = _NAME.fullmatch(source.name)
    if match is None:
        raise FileProblem("The files must be named NAME-nverts.txt and NAME-simplices.txt.")
    texts = {}
    for part in ("nverts", "simplices", "times", "node-labels", "simplex-labels"):
        if name := source.neighbour(f"{match[1]}{part}.txt"):
            with inside(name):
                other = source.member(source.files, name)
                other.require_room()
                texts[part] = name, other.text
        elif part in ("nverts", "simplices"):
            raise FileProblem(f"The file {match[1]}{part}.txt must lie beside it, and does not.")

    sizes, flat = _integers(*texts["nverts"]), _integers(*texts["simplices"])
    if sum(sizes) != len(flat) or not flat:
        raise FileProblem(
            f"The sizes in {texts['nverts'][0]} add up to {sum(sizes):,}, but "
            f"{texts['simplices'][0]} lists {len(flat):,} nodes."
        )
    stream = iter(flat)
    members = [list(itertools.islice(stream, size)) for size in sizes]
    attributes: list[Attributes] = [{} for _ in sizes]
    for part, attribute in (("times", "time"), ("simplex-labels", "name")):
        if part in texts:
            name, text = texts[part]
            values = text.split() if part == "times" else text.removesuffix("\n").split("\n")
            if len(values) != len(sizes):
                note(f"{name} was left out: it has {len(values):,} lines for {len(sizes):,} edges.")
                continue
            for found, value in zip(attributes, values, strict=True):
                found[attribute] = number_or_text(value) if part == "times" else value.strip()

    nodes: dict = {node: {} for node in flat}
    if "node-labels" in texts:
        nodes |= _names(*texts["node-labels"])
    return Records(dict(sorted(nodes.items())), range(len(sizes)), members, attributes)


def _integers(name: str, text: str) -> list[int]:
    with inside(name):
        return [n for number, line in data_lines(text) for n in whole_numbers(line, number)]


def _names(name: str, text: str) -> dict[int, Attributes]:
    """Names by id. Where no line begins with an id, the lines are those of nodes 1, 2, …"""
    lines = list(enumerate(map(str.strip, text.rstrip().split("\n")), start=1))
    given = [re.fullmatch(r"([0-9]{1,18})\s+(.*)", line) for _, line in lines]
    if 2 * sum(map(bool, given)) < sum(bool(line) for _, line in lines):
        return {number: {"name": line} for number, line in lines if line}
    for (number, line), match in zip(lines, given, strict=True):
        if line and not match and not line.isdigit():
            note(f"Line {number} of {name}, {shown(line)}, has no id and was left out.")
            break
    return {int(match[1]): {"name": match[2]} for match in given if match}
