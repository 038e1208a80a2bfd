"""Groups of options that several commands take."""

import argparse
import os
from typing import Any

from ..readwrite.formats import NAMES

STARTS = "auto", "spectral", "random", "paper"


class _Columns(argparse.Action):
    """One column stays one, as it may hold lists. Several, at once or in turn, become a list."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        earlier = getattr(namespace, self.dest, [])
        columns = [*(earlier if isinstance(earlier, list) else [earlier]), *values]
        setattr(namespace, self.dest, columns if len(columns) > 1 else columns[0])


def add_model(command: argparse.ArgumentParser) -> None:
    """The arguments of `fit` that shape the model and its search."""
    add = command.add_argument_group("the model").add_argument
    add("-C", "--n-classes", type=count, metavar="C", help="number of classes (default: auto)")
    add("--max-classes", type=int, metavar="C", help="the most that auto may choose")
    add(
        "--resolution",
        type=float,
        metavar="X",
        help="higher picks a finer level; inf, the top score",
    )
    add("-K", "--n-communities", type=count, metavar="K", help="at least C (default: auto)")
    add("--variant", choices=("omni", "semi", "strict"), help="default: omni")
    add("--weight", metavar="NAME", help="the edge attribute with the count (default: weight)")
    add("--no-weight", dest="weight", action="store_const", const=None, help="ignore weights")
    add("--weighting", choices=("robust", "raw", "damped", "binary"), help="default: robust")
    add("--max-size", type=int, metavar="D", help="leave out hyperedges of more than D nodes")
    add("--prior", type=float, metavar="X", help="pseudo-count on memberships; 0 for none")

    add = command.add_argument_group("the search").add_argument
    add(
        "--init",
        type=_start,
        metavar="START",
        help=f"{', '.join(STARTS)}; or a CSV of nodes and their classes, to keep",
    )
    add("--n-init", type=int, metavar="N", help="number of starts")
    add("--max-iter", type=int, metavar="N", help="most iterations of one run")
    add("--tol", type=float, metavar="X", help="tolerance of convergence; 0 runs all iterations")
    add_running(add)


def add_running(add: Any) -> None:
    """The threads, the progress bar and the seed."""
    add("--n-jobs", type=int, metavar="N", help="threads (default: every core)")
    add("--no-progress", dest="progress", action="store_false", help="never show a progress bar")
    add_seed(add)


def add_results(command: argparse.ArgumentParser) -> None:
    """The fields of `Results`."""
    add = command.add_argument_group(
        "outputs (CSV and JSON take - for standard output)"
    ).add_argument
    add("--memberships", metavar="CSV", help="each node's main class and share in every class")
    add("--levels", metavar="CSV", help="each node's class at every level, coarse to fine")
    add("--describe-classes", metavar="CSV", help="each class's size, leading members and make-up")
    add("--class-mixing", metavar="CSV", help="how often two classes meet, counted from the data")
    add("--hif", metavar="JSON", help="the hypergraph, with the classes as node attributes")
    add("--model", metavar="NPZ", help="the model, for the other commands or load()")
    add("--report", metavar="HTML", help="a page of figures and tables")

    add = command.add_argument_group("what the outputs say").add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--by", **many, metavar="NAME", help="node attributes to set the classes against")
    add("--name-classes", **many, type=_class_name, metavar="C=NAME", help="such as 0=nurses")
    add(
        "--stability",
        nargs="?",
        const=10,
        type=_runs,
        metavar="N",
        help="fit N more times (10), to see which nodes stay with their class",
    )
    add("--lift", action="store_true", help="divide --class-mixing by what degrees alone give")
    add("--roles", nargs=2, metavar="ROLE", help="those of the rows and columns of --class-mixing")
    add("--flat", action="store_true", help="in --hif, one number for each class and no list")


def add_reading(command: argparse.ArgumentParser) -> None:
    """The arguments of `read`."""
    add = command.add_argument_group(
        "reading FILE (all told from its content by default)"
    ).add_argument
    add("--format", choices=NAMES, metavar="NAME", help=", ".join(NAMES))
    by_column: dict[str, Any] = {"type": column, "metavar": "COLUMN"}
    add("--edge-column", **by_column, help="in a table: a header, or a position from 0")
    add(
        "--node-column",
        **by_column,
        nargs="+",
        action=_Columns,
        help="of nodes or lists; or several",
    )
    add("--weight-column", **by_column, help="the column of counts")
    add("--role-column", **by_column, help="the column of each member's role, such as tail or head")
    add(
        "--directed",
        action=argparse.BooleanOptionalAction,
        help="pairs are tails and heads; or join the roles",
    )
    add("--transpose", action="store_true", help="the rows of a matrix are the hyperedges")
    add("--sheet", metavar="NAME", help="of a workbook: a name, or a position from 0")
    add("--separator", type=_separator, metavar="CHAR", help="one character, or tab or space")
    add("--header", action=argparse.BooleanOptionalAction, help="whether there is a header row")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the weights' decimal mark: . or ,")
    add("--comments", action=argparse.BooleanOptionalAction, help="whether # begins a comment")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")
    add("--max-bytes", type=int, metavar="N", help="the largest file to read, unpacked")


def add_seed(add: Any) -> None:
    """The seed, in the group whose `add_argument` is `add`."""
    add("--seed", type=int, metavar="N", help="the same seed gives the same result")


def count(text: str) -> int | str:
    """A whole number, or "auto"."""
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number or auto, not {text!r}") from None


def _start(text: str) -> str:
    if text in STARTS or os.path.exists(os.path.expanduser(text)):
        return text
    raise argparse.ArgumentTypeError(f"expected {', '.join(STARTS)} or a file, not {text!r}")


def _runs(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of refits, not {text!r}")
    return int(text)


def _class_name(text: str) -> tuple[int | str, str]:
    key, _, name = text.partition("=")
    if not (key and name):
        raise argparse.ArgumentTypeError(
            f"expected a class and its name, as 0=nurses, not {text!r}"
        )
    return column(key), name


def column(text: str) -> int | str:
    """A position, or else a header."""
    return int(text) if text.isascii() and text.isdigit() else text


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
