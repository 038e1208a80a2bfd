"""The real hypergraphs of the studies: who published each, and how it is loaded.

The environment variable OMNIHYPE_SHARED, or ``--data``, may name a folder that holds

- ``data/NAME/hyperedges.tsv``, with lines of ``count<TAB>id,id,...``, or
- ``events/NAME/events.tsv``, with lines of ``time<TAB>id,id,...``; with direction, a line has the
  tail and then the head, with a tab between them;
- and beside either ``nodes.csv``, with the columns ``id,name,group``.

Without a folder, the sets that xgi-data has are loaded by `xgi.load_xgi_data`, which needs the
internet. Its copies may differ from ours in a few hyperedges. A study leaves out what it cannot
have, and says so.
"""

import csv
import functools
import os
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xgi

import xgi_omnihype as oh

from .measuring import note


class Source(NamedTuple):
    """Who published a data set; its name in xgi-data, and its groups' attribute there."""

    credit: str
    in_xgi_data: str | None = None
    attribute: str | None = None


_HOSPITAL = Source("SocioPatterns: Vanhems et al. 2013", "hospital-lyon", "type")
_CITATIONS = Source("Sen et al. 2008, as hypergraphs by Yadati et al. 2019")
_DRUGS = "Benson, Abebe, Schaub, Jadbabaie and Kleinberg 2018"
_SENATE = "as published by Chodrow, Veldt and Benson 2021"
_TRAITS = Source("UCI repository; the rows that share a value are a hyperedge")
_BUNDLED = Source("UCI repository, as bundled with scikit-learn; each row with its four nearest")

SOURCES = {
    "hospital": _HOSPITAL,
    "hospital-patients": _HOSPITAL,
    "workplace": Source("SocioPatterns: Génois et al. 2015", "invs13", "department"),
    "invs15": Source("SocioPatterns: Génois and Barrat 2018", "invs15", "department"),
    "contact-high-school": Source("SocioPatterns: Mastrandrea et al. 2015", "contact-high-school"),
    "high-school-2012": Source("SocioPatterns: Fournet and Barrat 2014"),
    "primary-school": Source(
        "SocioPatterns: Stehlé et al. 2011, Gemmetto et al. 2014", "contact-primary-school"
    ),
    "cora-cocitation": _CITATIONS,
    "cora-coauthorship": _CITATIONS,
    "pubmed-cocitation": _CITATIONS,
    "acm": Source("Wang, Liu, Han and Shi 2021"),
    "football": Source("Girvan and Newman 2002, by way of Kamiński, Prałat and Théberge"),
    "polbooks": Source("Krebs"),
    "email-eu-core": Source("Leskovec, Kleinberg and Faloutsos 2007; Yin et al. 2017"),
    "enron": Source("Zhou et al. 2007, as published by Perry and Wolfe 2013"),
    "senate-bills": Source(f"Fowler 2006, {_SENATE}", "senate-bills", "affiliation"),
    "senate-committees": Source(f"Stewart and Woon, {_SENATE}", "senate-committees", "affiliation"),
    "walmart-trips": Source("Amburg, Veldt and Benson 2020"),
    "justice": Source("the Supreme Court Database, as prepared by Hood, De Bacco and Schein"),
    "ndc-substances": Source(_DRUGS, "ndc-substances"),
    "dawn": Source(f"{_DRUGS}; its distinct sets, as in Do, Yoon, Hooi and Shin 2020", "dawn"),
    "zoo": Source("Forsyth, UCI repository, as a hypergraph by Yang et al. 2022"),
    "dermatology": _TRAITS,
    "mushroom": _TRAITS,
    "optdigits-knn": Source("UCI repository; each image with its four nearest"),
    "iris": _BUNDLED,
    "wine": _BUNDLED,
    "digits": _BUNDLED,
}


def folder():
    """The folder of data, or None."""
    return Path(given) if (given := os.environ.get("OMNIHYPE_SHARED")) else None


def available(names, with_groups=False):
    """Those of `names` that can be had. A note says where each of the others is published."""
    found = []
    for name in names:
        source = SOURCES[name]
        if folder():
            is_there = any((folder() / kind / name).is_dir() for kind in ("data", "events"))
        else:
            is_there = source.in_xgi_data and (source.attribute or not with_groups)
        if is_there or source is _BUNDLED:
            found.append(name)
        else:
            note(f"{name} is left out: no --data folder has it. Its source: {source.credit}.")
    return found


def hypergraph(name):
    """A new XGI object, whose nodes carry `name` and `group` where those are published."""
    if SOURCES[name] is _BUNDLED:
        return _nearest_rows(name)
    if not folder():
        return _from_xgi_data(name)
    if not (path := folder() / "data" / name / "hyperedges.tsv").exists():
        return events(name)
    return _from_file(path, "weight")


def events(name):
    """The same with an edge for each event, which has a `timestamp`."""
    if not folder():
        return _from_xgi_data(name)
    return _from_file(folder() / "events" / name / "events.tsv", "timestamp")


def counts(name):
    """The count tensors."""
    return _loaded(name, folder())[0]


def groups(name):
    """The published group of each of `counts(name).nodes`, as an array of text."""
    return _loaded(name, folder())[1]


def names(name):
    """The names of `counts(name).nodes`, likewise."""
    return _loaded(name, folder())[2]


def words():
    """The words of each paper of Cora, from lines of ``id<TAB>word,word,...``."""
    lines = (folder() / "data/cora-cocitation/words.tsv").read_text().splitlines()
    return [(int(i), int(word)) for i, ws in map(str.split, lines) for word in ws.split(",")]


@functools.cache
def _loaded(name, _folder):
    H = hypergraph(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # hyperedges of one node
        found = oh.to_counts(H)
    columns = ([str(H.nodes[i].get(key, "")) for i in found.nodes] for key in ("group", "name"))
    return found, *map(np.array, columns)


def _from_file(path, attribute):
    rows = [line.split("\t") for line in path.read_text().splitlines()]
    is_directed = len(rows[0]) == 3
    H = xgi.DiHypergraph() if is_directed else xgi.Hypergraph()
    with path.with_name("nodes.csv").open(newline="", encoding="utf-8") as file:
        H.add_nodes_from((int(row.pop("id")), row) for row in csv.DictReader(file))
    for number, *fields in rows:
        sets = [[int(i) for i in ids.split(",")] for ids in fields]
        H.add_edge(tuple(sets) if is_directed else sets[0], **{attribute: int(number)})
    return H


def _from_xgi_data(name):
    source = SOURCES[name]
    if not source.in_xgi_data:
        raise FileNotFoundError(f"{name} needs a --data folder. Its source: {source.credit}.")
    H = xgi.load_xgi_data(source.in_xgi_data).copy()
    group = H.nodes.attrs(source.attribute).asdict() if source.attribute else {}
    if name == "hospital-patients":
        group = {i: "patient" if kind == "PAT" else "staff" for i, kind in group.items()}
        edges = H.edges.members(dtype=dict).items()
        H.remove_edges_from([e for e, ids in edges if all(group[i] == "staff" for i in ids)])
        H.remove_nodes_from(list(H.nodes.isolates()))
    H.set_node_attributes({i: group[i] for i in H.nodes if i in group}, "group")
    if name == "dawn":
        distinct = xgi.Hypergraph()
        distinct.add_nodes_from(H.nodes.attrs.asdict().items())
        distinct.add_edges_from(list(dict.fromkeys(map(frozenset, H.edges.members()))))
        return distinct
    return H


def _nearest_rows(name):
    """Wine's columns are standardised first, since their units differ."""
    from sklearn import datasets, neighbors, preprocessing

    rows, kinds = getattr(datasets, f"load_{name}")(return_X_y=True)
    rows = preprocessing.scale(rows) if name == "wine" else rows
    nearest = neighbors.NearestNeighbors(n_neighbors=4).fit(rows).kneighbors()[1]
    H = xgi.Hypergraph()
    H.add_nodes_from((i, {"group": int(kind)}) for i, kind in enumerate(kinds))
    H.add_edges_from([[i, *others] for i, others in enumerate(nearest.tolist())])
    return H
