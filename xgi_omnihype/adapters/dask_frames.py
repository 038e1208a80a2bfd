"""A Dask DataFrame of (edge, node) rows, as disjoint pieces of count tensors on the workers.

One shuffle brings each edge's rows together, and a second the edges that have the same members.
With roles, a member is role × nodes + node until the edges are sorted into shapes.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..counts import CountTensors, Tensors, by_type, canonical_order, reweighted, row_keys
from ..support.arguments import whole_number
from ..support.notices import counted, warn
from .bulk import is_instance
from .columns import column_position, column_role, listed
from .edge_list import attribute_weights, checked_weights, warn_left_out
from .roles import names_direction, numbered_roles


class Pieces(NamedTuple):
    """A hypergraph on a cluster. No hyperedge is in two pieces."""

    client: Any
    nodes: list[Hashable]  # sorted, since the rows have no order
    futures: list[Any]  # each of `Tensors`, by shape
    roles: tuple[Hashable, ...]
    n_threads: int  # the most that the cluster had while it read them


def is_dask_frame(H: Any) -> bool:
    """Whether `H` is a Dask DataFrame, without importing Dask."""
    return is_instance(H, "dask.dataframe", "DataFrame")


def read_dask_frame(
    frame: Any, weight: Hashable, max_size: int | None, weighting: str, role_column: Hashable = None
) -> Pieces:
    """Group the rows on the current client's cluster, by the rules of `to_counts`."""
    import dask

    if isinstance(weight, bool) or not isinstance(weight, Hashable):
        raise TypeError(f"weight must be the name of a column or None, not {weight!r}.")
    max_size = None if max_size is None else whole_number("max_size", max_size, 2)
    client, headers = _client(), list(frame.columns)
    role = (
        []
        if role_column is None
        else [headers.pop(column_position(headers, role_column, "role_column"))]
    )
    columns = _columns(headers, weight) | dict.fromkeys(role, "role")
    rows = frame[list(columns)].rename(columns=columns)
    roles, role_of = _roles(client, rows, *role) if role else ((), {})
    if not role:
        _warn_of_roles(client, frame, [header for header in headers if header not in columns])
    ids = client.compute(rows["node"].dropna().drop_duplicates()).result()
    ids, n_threads = ids.iloc[canonical_order(ids.tolist())].to_numpy(), count_threads(client)
    edges = rows.shuffle(on="edge", ignore_index=True)
    edges = edges.map_partitions(_grouped, _Ids(ids, role_of), meta=_as_frame([], [], [0], []))
    parts = edges.shuffle(on="key", ignore_index=True).to_delayed()
    rules = len(ids), len(roles) or 1, max_size, weighting
    merged = [dask.delayed(_merged, nout=2)(part, *rules) for part in parts]
    futures = client.compute([pair[i] for i in (0, 1) for pair in merged])
    n_single, n_large, n_fractional = map(int, np.sum(client.gather(futures[len(parts) :]), axis=0))
    n_threads = max(n_threads, count_threads(client))
    warn_left_out(0, n_single, n_large, max_size)
    if n_fractional:
        warn(
            f"The weight is not a whole number on {counted(n_fractional, 'edge')}. Weights are "
            "fitted as quasi-counts: their unit sets the rates and the number of events in a "
            "sample, but not the classes. Pass weight=None to ignore them."
        )
    nodes = pd.Index(ids, tupleize_cols=False).tolist()
    return Pieces(client, nodes, futures[: len(parts)], roles, n_threads)


def count_threads(client: Any) -> int:
    """The threads of all the workers that the cluster has now."""
    return sum(client.nthreads().values())


def _client() -> Any:
    try:
        import distributed

        return distributed.get_client()
    except (ImportError, ValueError):
        raise ValueError(
            "A Dask DataFrame is fitted on a cluster, and there is none. Start a "
            "distributed.Client first, or pass table.compute() to fit on this machine."
        ) from None


def _columns(headers: list[Hashable], weight: Hashable) -> dict[Hashable, str]:
    """The headers of the edges, the nodes and any weights, each with its role."""
    found = [h for h in headers if weight is not None and h == weight]
    if isinstance(weight, str):
        found += [h for h in headers if str(h).lower() == weight.lower()]
    roles = {h: column_role(h) for h in headers if h not in found[:1]}
    edge, node = ([h for h in roles if roles[h] == role] for role in ("edge", "node"))
    if len(roles) == 2 and "end" not in roles.values():
        others = [h for h in roles if h not in edge + node]
        edge = edge or others[:1]
        node = node or others[-1:]
    if len(edge) != 1 or len(node) != 1:
        raise ValueError(
            f"A Dask DataFrame must have (edge, node) rows, and its columns are {listed(headers)}. "
            'Name one column "edge" and one "node", as table.rename(columns={…}) does.'
        )
    columns = {edge[0]: "edge", node[0]: "node"}
    if not found:
        attribute_weights([dict.fromkeys(h for h in headers if h not in columns)], weight)
    return columns | dict.fromkeys(found[:1], "weight")


def _roles(
    client: Any, rows: Any, header: Hashable
) -> tuple[tuple[Hashable, ...], dict[Hashable, int]]:
    """The roles, and the number of the role that each value of the column names."""
    firsts = client.compute(rows[["role", "edge"]].drop_duplicates("role")).result()
    column, edges = firsts["role"], firsts["edge"].tolist()
    order = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else ()
    roles, numbers = numbered_roles(column.tolist(), edges.__getitem__, header, order)
    return roles, dict(zip(column.tolist(), numbers.tolist(), strict=True))


def _warn_of_roles(client: Any, frame: Any, unused: list[Hashable]) -> None:
    for header in unused:
        word = str(header).lower()
        if word == "role" or (
            word == "direction"
            and names_direction(client.compute(frame[header].drop_duplicates()).result())
        ):
            warn(
                f"The column {header!r} was left out. To fit its roles, pass "
                f"role_column={header!r}; otherwise drop it."
            )


class _Ids:
    """The node ids as one object, which Dask would otherwise align with the partitions."""

    def __init__(self, ids: np.ndarray, role_of: dict[Hashable, int]) -> None:
        self.ids, self.role_of = ids, role_of

    def __sizeof__(self) -> int:
        return self.ids.nbytes


def _grouped(rows: pd.DataFrame, nodes: _Ids) -> pd.DataFrame:
    """A row for each edge with a weight above 0. All of an edge's rows must be in `rows`."""
    for row in rows[rows[["edge", "node"]].isna().any(axis=1)].head(1).to_dict("records"):
        raise ValueError(f"A row of the table lacks its edge or its node: {row}.")
    edge_of, edges = pd.factorize(rows["edge"])
    node_of = pd.Index(nodes.ids, tupleize_cols=False).get_indexer(rows["node"])
    if (node_of < 0).any():
        raise ValueError("The table gave other nodes when it was read again. Persist it first.")
    if "role" in rows:
        node_of += len(nodes.ids) * rows["role"].map(nodes.role_of).to_numpy(np.int64)
    weights = _weights(rows["weight"], edge_of, edges) if "weight" in rows else np.ones(len(edges))
    pairs = (edge_of.astype(np.int64) << 32 | node_of)[weights[edge_of] > 0]
    pairs.sort()
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    starts = np.flatnonzero(np.diff(pairs >> 32, prepend=-1))
    members = pairs.astype(np.int32)
    keys = np.add.reduceat(row_keys(members[:, None]), starts)
    return _as_frame(keys, members, np.append(starts, len(members)), weights[weights > 0])


def _weights(column: pd.Series, edge_of: np.ndarray, edges: pd.Index) -> np.ndarray:
    by_row = column.to_numpy()
    if by_row.dtype.kind not in "biuf" or not (np.isfinite(by_row) & (by_row >= 0)).all():
        by_row = checked_weights(column.tolist(), edges[edge_of].tolist())
    weights = np.empty(len(edges))
    weights[edge_of] = by_row
    for row in np.flatnonzero(weights[edge_of] != by_row)[:1]:
        raise ValueError(
            f"Edge {edges.tolist()[edge_of[row]]!r} has the weights {by_row[row]:g} and "
            f"{weights[edge_of[row]]:g}. A weight belongs to a whole edge: give the same one on "
            "each of its rows, or pass weight=None."
        )
    return weights


def _as_frame(keys: Any, members: Any, starts: Any, counts: Any) -> pd.DataFrame:
    """Edges as a table that Dask can shuffle: each one's members are a string of bytes."""
    import pyarrow as pa

    buffers = 4 * np.asarray(starts, dtype=np.int64), np.asarray(members, dtype=np.int32)
    rows = pa.Array.from_buffers(pa.large_binary(), len(keys), [None, *map(pa.py_buffer, buffers)])
    return pd.DataFrame(
        {
            "key": np.asarray(keys, dtype=np.uint64),
            "members": pd.arrays.ArrowExtensionArray(rows),
            "count": np.asarray(counts, dtype=float),
        }
    )


def _merged(
    edges: pd.DataFrame, n_nodes: int, n_roles: int, max_size: int | None, weighting: str
) -> tuple[Tensors, np.ndarray]:
    """The distinct hyperedges, and how many edges were single, too large, or not whole."""
    import pyarrow as pa

    if not len(edges):
        return {}, np.zeros(3)
    column = pa.table({"members": edges["members"]})["members"]
    rows = column.cast(pa.large_binary()).combine_chunks()
    starts = np.frombuffer(rows.buffers()[1], np.int64, len(rows) + 1, 8 * rows.offset) // 4
    members, counts = np.frombuffer(rows.buffers()[2], np.int32, starts[-1]), edges["count"].values
    sizes = np.diff(starts)
    single, large = sizes == 1, sizes > (max_size or np.inf)
    tensors, kept = {}, ~single & ~large
    for size in np.flatnonzero(np.bincount(sizes[kept])).tolist():
        chosen = np.flatnonzero(sizes == size)
        tensors[size] = members[starts[chosen, None] + np.arange(size)], counts[chosen]
    distinct = reweighted(CountTensors(range(n_roles * n_nodes), tensors), weighting)
    doubts = np.array([single.sum(), large.sum(), np.count_nonzero(counts[kept] % 1)])
    if n_roles == 1:
        return {shape: distinct[shape] for shape in distinct.shapes}, doubts
    role_of = np.arange(n_roles).repeat(n_nodes)
    return {
        shape: (rows % n_nodes, distinct[size][1][chosen])
        for size in distinct.sizes
        for shape, chosen, rows in by_type(distinct[size][0], role_of, n_roles)
    }, doubts
