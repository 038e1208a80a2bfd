"""What each command does. Options arrive under the names of the Python arguments they set."""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import xgi_omnihype as oh

from ..adapters import node_attribute
from ..model import require_model
from .demo import demo
from .node_table import add_node_table, read_partition
from .options import STARTS
from .outputs import STDOUT, check_outputs, write_hypergraph, write_memberships
from .results import Results
from .timeline import run_timeline


def fit(
    file: str, node_table: str | None = None, init_column: str | None = None, **options: Any
) -> None:
    """Fit the hypergraph in `file`, write the outputs asked for, and print a summary."""
    results = Results(**_taken(options, Results))
    partition = None if options.get("init", "auto") in STARTS else options.pop("init")
    if init_column is not None and partition is None:
        raise ValueError("--init-column names a column of --init CSV, but none was given.")
    results.check(file, node_table, partition)
    H = _read(file, node_table, results, options)
    start: dict[str, Any] = {}
    if partition is not None:
        start["init"] = read_partition(H, partition, init_column)
    results.write(oh.fit(H, **options, **start, annotate=False), H, file, options)


def timeline(file: str, **options: Any) -> None:
    """Follow the classes of the events in `file` through time."""
    run_timeline(file, _taken(options, oh.read), options)


def describe(saved: str, file: str, node_table: str | None = None, **options: Any) -> None:
    """Write the outputs of `fit` for a saved model, with no new fit."""
    results = Results(**_taken(options, Results))
    results.check(saved, file, node_table)
    model = oh.load(saved, **{x: options[x] for x in options.keys() & {"max_bytes"}})
    require_model(model)
    weighed = [name for term in model.terms for name in term.columns]
    H = _read(file, node_table, results, options, weighed)
    oh.to_counts(H, model.weight, model.max_size)  # It warns of what is left out.
    results.write(model, H, file, options)


def sample(model: str, output: str = STDOUT, like: str | None = None, **options: Any) -> None:
    """Draw a hypergraph from a saved model."""
    for source in (model, like):
        check_outputs(source, output=output)
    limit, reading = _taken(options, oh.load), _taken(options, oh.read)
    if like is None and reading:
        option = next(iter(reading)).replace("_", "-")
        raise ValueError(f"--{option} says how to read the file of --like, but none was given.")
    if like is None and options.get("nesting") == "match":
        raise ValueError("--nesting match needs --like FILE, the hypergraph to match.")
    loaded = oh.load(model, **limit)
    H = None if like is None else oh.read(like, **limit, **reading)
    write_hypergraph(oh.sample(loaded, like=H, **options), output)


def benchmark(output: str = STDOUT, memberships: str | None = None, **options: Any) -> None:
    """Write a planted hypergraph with its true classes."""
    check_outputs(None, output=output, memberships=memberships)
    H = oh.planted_hypergraph(**options)
    write_hypergraph(H, output, attribute="planted_class")
    if memberships:
        labels, shares = (H.nodes.attrs(f"planted_{x}").aslist() for x in ("class", "membership"))
        write_memberships(memberships, list(H.nodes), labels, shares)


def compare(file: str, others: list[str], **options: Any) -> None:
    """Print the distances from `file` to `others`, and their hyperedges by size."""
    limit = {name: value for name, value in options.items() if name == "max_bytes"}
    # A sample is often HIF beside data in text, so the options go to files of the same kind.
    kind = Path(file).suffix
    comparison = oh.compare(
        *(
            oh.read(path, **(options if Path(path).suffix == kind else limit))
            for path in (file, *others)
        )
    )
    sizes = comparison.size_distribution.round(2).reset_index()
    if len(others) == 1:
        sizes = sizes.drop(columns=["low", "high"]).rename(columns={"mean": "other"})
    table = sizes.to_string(index=False, float_format="{:,.10g}".format)
    print(f"{comparison}\n\nTotal count by hyperedge size\n{textwrap.indent(table, '  ')}")


def _read(
    file: str,
    node_table: str | None,
    results: Results,
    options: dict[str, Any],
    wanted: Sequence[Any] = (),
) -> Any:
    """The hypergraph, with the columns of the node table that the options name."""
    H = oh.read(file, **_taken(options, oh.read))
    if node_table is not None:
        columns = [*options.get("attributes", []), *(results.by or [])]
        add_node_table(H, node_table, options.get("known"), columns, wanted)
    for name in results.by or []:
        if not node_attribute(H, name):
            raise ValueError(
                f"--by {name} is no node attribute in {file}. Give it in --node-table."
            )
    return H


def _taken(options: dict[str, Any], function: Callable[..., Any]) -> dict[str, Any]:
    """Remove and return the options that are arguments of `function`."""
    names = inspect.signature(function).parameters
    return {name: options.pop(name) for name in names if name in options}


COMMANDS: dict[str, Callable[..., None]] = {
    command.__name__: command
    for command in (fit, timeline, describe, sample, benchmark, compare, demo)
}
