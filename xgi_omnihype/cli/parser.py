"""The commands and their options. An option that is not given keeps the library's default."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from .messages import printable
from .options import add_model, add_reading, add_results, add_running, add_seed
from .timeline import add_timeline

_OUTPUT_HELP = "a .csv or .tsv table of (edge, node) rows, or else HIF (default: standard output)"
_TABLE_HELP = "a header, then a row for each node with its id first"
_NESTING_HELP = "share of hyperedges that lie inside one that is a node larger"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"argument_default": argparse.SUPPRESS, **settings}, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"xgi-omnihype: error: {printable(message)}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser. Each option's destination is the name of the Python argument that it sets."""
    parser = _Parser(
        prog="xgi-omnihype",
        description="Find classes and communities in a hypergraph, with Omni-Hype-SMT.",
        epilog="Start with: xgi-omnihype demo",
        argument_default=None,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose, add_options in (
        ("fit", "find the classes of a hypergraph in a file", _fit),
        ("timeline", "follow the classes of events in a file through time", add_timeline),
        ("describe", "name, tabulate and report the classes of a saved model", _describe),
        ("sample", "draw a new hypergraph from a saved model", _sample),
        ("benchmark", "make a hypergraph with planted classes", _benchmark),
        ("compare", "compare hypergraphs by their sizes, degrees and nesting", _compare),
        ("demo", "fit a real hypergraph and a planted one", None),
    ):
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        if add_options:
            add_options(command)
    return parser


def _fit(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a hypergraph in any known format")
    add_results(command)
    add = command.add_argument_group("what is known of the nodes").add_argument
    add("--node-table", metavar="CSV", help=_TABLE_HELP)
    add("--known", metavar="NAME", help="its column, or a node attribute, with some nodes' classes")
    add("--attributes", metavar="NAME", nargs="+", action="extend", help="others, as evidence")
    add("--init-column", metavar="NAME", help="of the file of --init (default: class)")
    add_model(command)
    add_reading(command)


def _describe(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("saved", metavar="MODEL", help="a file from fit --model or save()")
    add("file", metavar="FILE", help="the hypergraph that it was fitted to")
    add("--node-table", metavar="CSV", help=_TABLE_HELP)
    add("--prior", type=float, metavar="X", help="that of the fit, for the refits of --stability")
    add_running(add)
    add_results(command)
    add_reading(command)


def _sample(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("model", metavar="MODEL", help="a file from fit --model or save()")
    add("-o", "--output", metavar="FILE", help=_OUTPUT_HELP)
    total = command.add_mutually_exclusive_group().add_argument
    total("--n-edges", type=int, metavar="N", help="total count (default: drawn from the model)")
    total("--like", metavar="FILE", help="a hypergraph whose degrees and sizes to keep exactly")
    add("--nesting", type=_nesting, metavar="X", help=f"{_NESTING_HELP}; or match, with --like")
    add("--method", choices=("exact", "sequential"), help="default: exact")
    add("--multiedges", action="store_true", help="repeat edges instead of weighting them")
    add_seed(add)
    add_reading(command)


def _benchmark(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("-N", "--n-nodes", type=int, default=300, metavar="N", help="default: %(default)s")
    add("-C", "--n-classes", type=int, default=3, metavar="C", help="default: %(default)s")
    add("-o", "--output", metavar="FILE", help=_OUTPUT_HELP)
    add("--memberships", metavar="CSV", help="the true classes, laid out as fit writes them")
    structures = ("assortative", "core-periphery", "disassortative")
    add("--structure", choices=structures, help="default: assortative")
    add("--n-edges", type=int, metavar="N", help="total count of hyperedges")
    add("--sizes", type=int, nargs="+", metavar="D", help="hyperedge sizes, equally frequent")
    add("--mixing", type=float, metavar="X", help="share of hyperedges that ignore the classes")
    add("--overlap", type=float, metavar="X", help="share of nodes with a second class")
    add("--degree-exponent", type=float, metavar="X", help="power law of the expected degrees")
    add("--class-sizes", type=float, nargs="+", metavar="N", help="relative size of each class")
    add("--directed", action="store_true", help="give each hyperedge a tail and a head")
    add("--nesting", type=float, metavar="X", help=_NESTING_HELP)
    add_seed(add)


def _compare(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the reference hypergraph")
    command.add_argument("others", metavar="OTHER", nargs="+", help="those to set beside it")
    add_reading(command)


def _nesting(text: str) -> float | str:
    try:
        return text if text == "match" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a share or match, not {text!r}") from None
