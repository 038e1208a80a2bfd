"""The files that commands write: checked before the work, and replaced only when complete."""

import contextlib
import gzip
import io
import itertools
import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..adapters.roles import ROLE_COLUMN
from ..counts import DIRECTIONS
from ..readwrite.atomic import check_writable, descriptor_of, replacing
from ..readwrite.formats.delimited import write_table
from ..readwrite.formats.hif import write_hif

STDOUT = "-"

_TABLE_SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}


def check_outputs(source: str | None, **outputs: str | None) -> None:
    """Refuse an output that cannot be written, or that would replace the input or another."""
    taken: dict[str, Path | None] = {}
    if source is not None:
        taken["the input"] = Path(source).expanduser().resolve()
    for name, path in outputs.items():
        if path is None:
            continue
        name = name.replace("_", "-")
        if path == STDOUT and name in ("model", "report"):
            raise ValueError(f"--{name} needs a file name, not standard output.")
        if path == STDOUT and sys.stdout is None:
            raise ValueError(f"Standard output is closed, so --{name} needs a file name.")
        target = None if is_stdout(path) else check_writable(path)
        for owner, other in taken.items():
            if _same_place(target, other):
                raise ValueError(f"--{name} {path} would overwrite {owner}. Choose another name.")
        taken[f"the output of --{name}"] = target


def is_stdout(path: str | None) -> bool:
    """Whether `path` is "-", or a name for standard output such as /dev/stdout."""
    return path is not None and (path == STDOUT or descriptor_of(path) == 1)


def _same_place(one: Path | None, other: Path | None) -> bool:
    if one and other and one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return one == other


@contextlib.contextmanager
def text_output(path: str) -> Iterator[IO[str]]:
    """Standard output for "-", and otherwise a UTF-8 file, gzipped if its name ends in .gz."""
    if path == STDOUT:
        yield sys.stdout
        return
    with replacing(path) as file:
        packed: Any = gzip.GzipFile("", "wb", fileobj=file, mtime=0) if _is_gzip(path) else file
        text = io.TextIOWrapper(packed, "utf-8", errors="backslashreplace", newline="")
        yield text
        text.detach()
        if packed is not file:
            packed.close()


def write_memberships(
    path: str,
    nodes: Sequence[Hashable],
    labels: list[int],
    shares: list[list[float]],
    extra: Mapping[str, list[Any]] | None = None,
) -> None:
    """Write each node's main class and its share in every class, and last any `extra` columns."""
    extra = extra or {}
    header = ["node", "class", *(f"membership_{c}" for c in range(len(shares[0]))), *extra]
    cells = zip(nodes, labels, shares, *extra.values(), strict=True)
    with text_output(path) as file:
        _mark_encoding(file, itertools.chain(nodes, *extra.values()))
        write_table(file, header, ([node, c, *row, *rest] for node, c, row, *rest in cells))


def write_frame(path: str, table: pd.DataFrame) -> None:
    """Write a table with its index. A missing value is an empty cell."""
    header = [str(name) for name in (table.index.name, *table.columns)]
    cells = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    rows = [[key, *row] for key, row in zip(table.index.tolist(), cells, strict=True)]
    with text_output(path) as file:
        _mark_encoding(file, itertools.chain(header, *rows))
        write_table(file, header, rows)


def write_hypergraph(H: Any, path: str, attribute: str | None = None) -> None:
    """Write `H` as a table, with the node `attribute` as a column, or as HIF: the name decides."""
    suffix = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    with text_output(path) as file:
        if suffix not in _TABLE_SEPARATORS:
            write_hif(H, file)
            return
        extra = [attribute] if attribute else []
        position = {node: index for index, node in enumerate(H.nodes)}
        roles = {edge: _by_role(H, edge) for edge in H.edges}
        rows = (
            [edge, node, H.edges[edge].get("weight", 1), *role, *(H.nodes[node][x] for x in extra)]
            for edge in H.edges
            for role, members in roles[edge].items()
            for node in sorted(members, key=position.__getitem__)
        )
        has_roles = any(map(any, roles.values()))
        _mark_encoding(file, itertools.chain(position, *next(iter(roles.values()), ())))
        header = ["edge", "node", "weight", *[ROLE_COLUMN] * has_roles, *extra]
        write_table(file, header, rows, _TABLE_SEPARATORS[suffix])


def _by_role(H: Any, edge: Hashable) -> dict[tuple[Hashable, ...], Any]:
    """The edge's members under (role,), or under () where there are no roles."""
    if hasattr(H.edges, "dimembers"):
        return dict(zip(zip(DIRECTIONS), H.edges.dimembers(edge), strict=True))
    if roles := H.edges[edge].get("omnihype_roles"):
        return {(role,): members for role, members in roles.items()}
    return {(): H.edges.members(edge)}


def _is_gzip(path: str) -> bool:
    return path.lower().endswith(".gz")


def _mark_encoding(file: IO[str], names: Iterable[Any]) -> None:
    """Excel takes a file for UTF-8 only if it begins with a byte-order mark."""
    if file is not sys.stdout and not all(str(name).isascii() for name in names):
        file.write("\ufeff")
