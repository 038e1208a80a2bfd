"""Models on disk: one versioned `.npz`, with arrays as arrays and the rest as JSON."""

import json
from typing import Any

import numpy as np
import pandas as pd

from ..model import Model
from ..model.attributes import Term
from ..model.timeline import Timeline
from ..support.arguments import whole_number
from ..support.limits import LimitError
from .atomic import replacing
from .packing import MAX_BYTES, MODEL_HEADER, archive_arrays, file_bytes, is_archive
from .problems import FilePath, FileProblem, naming, shown
from .text.strict_json import MAX_NESTING, parse_json
from .timelines import timeline_from, timeline_parts

FORMAT = 3

_ARRAYS = ("theta", "w", "expected_counts", "observed", "trace")
_OPTIONAL = ("known", "placed", "evidence", "assigned", "other_levels", "activity")  # arrays
_SETTINGS = ("sizes", "variant", "weighting", "max_size", "converged")
_LATER_SETTINGS = ("shapes", "disjoint_roles", "typed", "node_names", "by_name")  # from format 3 on


def save(model: Model | Timeline, path: FilePath) -> None:
    """Write a model or a timeline to one file that every later release will open.

    The file is an ``.npz`` archive without pickle. It replaces `path`, which is used as given,
    only once it is complete.

    Parameters
    ----------
    model : Model or Timeline
        Its node ids and class names must be ints, floats, strings, bools, or tuples of them.
        NumPy's scalars are saved as the equal Python values.
    path : str or Path

    Raises
    ------
    TypeError
        If an id is of another kind. Nothing is written.
    OSError
        If the file cannot be written. An older file there stays whole.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(30, 2, seed=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     oh.save(model, pathlib.Path(folder, "model.npz"))
    ...     oh.load(pathlib.Path(folder, "model.npz")) == model
    True
    """
    if isinstance(model, Timeline):
        (header, arrays), (own, more) = model_parts(model.pooled), timeline_parts(model)
        return _write(path, header | {"timeline": own}, arrays | more)
    if not isinstance(model, Model):
        raise TypeError(f"Call save(model, path) with a Model first, not {type(model).__name__}.")
    _write(path, *model_parts(model))


def model_parts(model: Model) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """What is saved of a model: a header for JSON, and arrays by name."""
    header = {
        "format": FORMAT,
        "nodes": [_json_id(node, node) for node in model.nodes],
        "weight": None if model.weight is None else _json_id(model.weight, model.weight),
        "search": None if model.search is None else _json_table(model.search),
        "names": [None if name is None else _json_id(name, name) for name in model.names],
        "terms": [_json_term(term) for term in model.terms],
        "roles": [_json_id(role, role) for role in model.roles],
        **{name: getattr(model, name) for name in _SETTINGS + _LATER_SETTINGS},
    }
    arrays = {name: getattr(model, name) for name in _ARRAYS}
    arrays |= {name: array for name in _OPTIONAL if (array := getattr(model, name)) is not None}
    for t, term in enumerate(model.terms):
        arrays |= {f"term_{t}_{name}": array for name, array in term.arrays.items()}
    return header, arrays


def _write(path: FilePath, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Replace `path` with an archive of the arrays and the header."""
    text = np.frombuffer(json.dumps(header).encode("ascii"), dtype=np.uint8)
    with replacing(path) as file:
        np.savez_compressed(file, **arrays, **{MODEL_HEADER: text})  # type: ignore[arg-type]


def load(path: FilePath, *, max_bytes: int = MAX_BYTES) -> Any:
    """Read a model or a timeline that `save` wrote. No code in the file is ever run.

    Parameters
    ----------
    path : str or Path
    max_bytes : int
        The largest file to read, packed or unpacked.

    Returns
    -------
    Model or Timeline
        Equal in every field to the one saved.

    Raises
    ------
    ValueError
        If the file is damaged, is not a model, is from a later release or is past the limit.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.load("model.npz")  # doctest: +SKIP
    """
    whole_number("max_bytes", max_bytes, 1)
    with naming(path):
        data = file_bytes(path, max_bytes)
        if len(data) < 4:
            raise FileProblem("The file is empty or truncated, and not a saved model.")
        arrays = archive_arrays(data, max_bytes) if is_archive(data) else {}
        if MODEL_HEADER not in arrays:
            raise FileProblem(
                "The file is not a model saved by xgi_omnihype. Open a hypergraph with read(path)."
            )
        try:
            header = parse_json(arrays[MODEL_HEADER].tobytes().decode("ascii"))
            model, own = model_from(header, arrays), header.get("timeline")
            return model if own is None else timeline_from(model, own, arrays)
        except (FileProblem, LimitError):
            raise
        except KeyError as error:
            raise FileProblem(f"The saved model is damaged: it lacks {error}.") from None
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise FileProblem(f"The saved model is damaged: {error}") from None


def model_from(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Model:
    """The model that has these `model_parts`, in this format or an earlier one."""
    if whole_number("Its format", header["format"], 1) > FORMAT:
        raise FileProblem(
            f"The model was saved by a later version of xgi_omnihype, in format "
            f"{header['format']}; this one reads up to format {FORMAT}. Upgrade the package."
        )
    added: dict[str, Any] = {}
    if header["format"] >= 2:
        terms = [_python_term(term, t, arrays) for t, term in enumerate(header["terms"])]
        added = {name: arrays.get(name) for name in _OPTIONAL}
        added |= {"names": _python_id(header["names"]), "terms": terms}
    if header["format"] >= 3:
        added |= {name: header[name] for name in _LATER_SETTINGS}
        added["roles"] = _python_id(header["roles"])
    return Model(
        **added,
        nodes=_python_id(header["nodes"]),
        weight=_python_id(header["weight"]),
        search=None if header["search"] is None else _python_table(header["search"]),
        **{name: header[name] for name in _SETTINGS},
        **{name: arrays[name] for name in _ARRAYS},  # type: ignore[arg-type]
    )


def _json_id(part: Any, whole: Any, depth: int = 0) -> Any:
    """JSON tells 1, 1.0, "1" and true apart, and a list is never an id, so it can mean a tuple."""
    if isinstance(part, np.generic) and part.dtype.kind in "biufU":
        part = part.item()
    if type(part) in (int, float, str, bool):
        return part
    if type(part) is not tuple:
        raise TypeError(
            f"The id {shown(whole)} cannot be saved, because of its {type(part).__name__}. Ids "
            "and class names must be ints, floats, strings, bools or tuples of them: relabel them "
            "and fit again."
        )
    if depth + 3 > MAX_NESTING:
        raise LimitError(f"The id {shown(whole)} is nested too deeply to be saved.")
    return [_json_id(item, whole, depth + 1) for item in part]


def _python_id(value: Any) -> Any:
    return tuple(map(_python_id, value)) if isinstance(value, list) else value


def _json_term(term: Term) -> dict[str, Any]:
    return {
        "kind": term.kind,
        "columns": [_json_id(name, name) for name in term.columns],
        "levels": [_json_id(level, level) for level in term.levels],
        "arrays": list(term.arrays),
        "weight": term.weight,
    }


def _python_term(term: dict[str, Any], number: int, arrays: dict[str, np.ndarray]) -> Term:
    own = {name: arrays[f"term_{number}_{name}"] for name in term["arrays"]}
    columns, levels = _python_id(term["columns"]), _python_id(term["levels"])
    return Term(term["kind"], columns, levels, own, term["weight"])


def _json_table(table: pd.DataFrame) -> dict[str, Any]:
    numbered = table.index.equals(pd.RangeIndex(len(table)))
    return {
        "index": None if numbered else table.index.tolist(),
        "columns": [
            {"name": name, "dtype": str(column.dtype), "values": column.tolist()}
            for name, column in table.items()
        ],
    }


def _python_table(table: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column["name"]: pd.Series(column["values"], index=table["index"], dtype=column["dtype"])
            for column in table["columns"]
        }
    )
