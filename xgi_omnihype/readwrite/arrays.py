"""`.npz` archives, opened without pickle and without trusting their sizes, and the authors' one."""

import io
import lzma
import math
import tokenize
import zipfile
import zlib

import numpy as np

from ..limits import LimitError
from .problems import FileProblem
from .records import Records, require_room
from .sources import check_size

MODEL_HEADER = "xgi_omnihype_model"

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    tokenize.TokenError,
    ArithmeticError,
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)


def is_archive(data: bytes) -> bool:
    """Whether `data` begins as a zip archive does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def archive_arrays(data: bytes, max_bytes: int) -> dict[str, np.ndarray]:
    """The read-only arrays of an archive, by name. Other members are passed over."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
            check_size(sum(member.file_size for member in members), max_bytes)
            return {m.filename.removesuffix(".npy"): _array(archive, m) for m in members}
    except (FileProblem, LimitError):
        raise
    except _DAMAGE as error:
        raise FileProblem(f"The archive is truncated or damaged ({error}).") from None


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    # numpy.load would allocate whatever shape the header claims before it found the data short.
    with archive.open(member) as stream:
        first = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read(stream)
        if dtype.hasobject:
            raise FileProblem(
                f"{member.filename} holds pickled objects, which are never loaded because they "
                "can run code. Save arrays of numbers."
            )
        content = stream.read(member.file_size)
    if len(content) != math.prod(shape) * dtype.itemsize:
        raise ValueError(f"{member.filename} does not hold the shape {shape} that it declares")
    return np.frombuffer(content, dtype).reshape(shape, order="F" if fortran else "C")


def read_npz(data: bytes, max_bytes: int) -> Records:
    """The format of the paper's authors: `edges`, rows of ids from 1 padded with 0; `counts`."""
    if not is_archive(data):
        raise FileProblem("The file is not an .npz archive.")
    arrays = archive_arrays(data, max_bytes)
    if MODEL_HEADER in arrays:
        raise FileProblem("The file is a saved model, not a hypergraph. Open it with load(path).")
    if not arrays:
        raise FileProblem(
            "The file is a zip archive or a workbook. Unpack it, or save the sheet as CSV."
        )
    if "edges" not in arrays:
        raise FileProblem(f"The archive has no array 'edges', only {', '.join(sorted(arrays))}.")
    edges = arrays["edges"]
    if edges.ndim != 2 or edges.dtype.kind not in "iuf":
        raise FileProblem(
            f"'edges' must be rows of numbers, not {edges.dtype} of shape {edges.shape}."
        )
    require_room(len(edges), edges.size)
    _refuse_rows(
        ~((edges >= 0) & (edges < 2**53) & (edges == np.floor(edges))).all(axis=1),
        "of 'edges' holds an id that is not a whole number from 1",
    )
    _refuse_rows(
        ((edges[:, :-1] == 0) & (edges[:, 1:] > 0)).any(axis=1),
        "of 'edges' has 0 before an id, but ids start at 1 and 0 only pads the end of a row",
    )
    ids = edges.astype(np.int64)
    members = [list(filter(None, row)) for row in ids.tolist()]
    records = Records({i: {} for i in np.unique(ids[ids > 0]).tolist()}, range(len(ids)), members)
    if "counts" in arrays:
        counts = arrays["counts"]
        if counts.shape not in ((len(ids),), (len(ids), 1)) or counts.dtype.kind not in "iuf":
            raise FileProblem(
                f"'counts' must be {len(ids)} numbers, one for each row of 'edges', not "
                f"{counts.dtype} of shape {counts.shape}."
            )
        _refuse_rows(
            ~((counts >= 0) & np.isfinite(counts)), "of 'counts' is negative or not finite"
        )
        records.edge_attributes = [{"weight": count} for count in counts.ravel().tolist()]
    return records


def _refuse_rows(bad: np.ndarray, fault: str) -> None:
    if bad.any():
        raise FileProblem(f"Row {int(bad.argmax())} {fault}.")
