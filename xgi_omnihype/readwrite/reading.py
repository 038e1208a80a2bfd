"""Open a hypergraph file, whatever its format."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..support.arguments import one_of
from ..support.garbage import collector_paused
from .formats import NAMES, records_of
from .packing import MAX_BYTES
from .problems import FilePath, naming
from .records import hypergraph_of
from .source import Source

if TYPE_CHECKING:
    import xgi


def read(
    path: FilePath,
    format: str = "auto",
    *,
    edge_column: str | int | None = None,
    node_column: str | int | Sequence[str | int] | None = None,
    weight_column: str | int | None = None,
    role_column: str | int | None = None,
    time_column: str | int | None = None,
    directed: bool | None = None,
    transpose: bool = False,
    sheet: str | int | None = None,
    separator: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
) -> "xgi.Hypergraph | xgi.DiHypergraph":
    """Read a hypergraph, with its weights and attributes, from a file.

    The format, compression, encoding and separator are told from the content. Where a file could
    mean two things, the error names the argument that settles it.

    Parameters
    ----------
    path : str or Path
        A file, which may be compressed; or a folder or archive that holds one data set.
    format : str
        "auto", or one of "hif", "xgi-json", "hypergraphx-json"; "lines" (a hyperedge a line),
        "counts" (the same with a count), "table" ((edge, node) rows), "pairs"; "excel", "parquet";
        "matrix" (nodes × edges), "matrix-market", "npz"; "hmetis", "hgf", "pajek", "konect",
        "simplices" (Benson's files) or "contacts" (SocioPatterns).
    edge_column : str or int, optional
        In a table, the column that names each row's hyperedge: a header or a position from 0.
    node_column : str, int or list, optional
        The column of nodes, or of lists such as ``a; b``; or a list of columns with a node in
        each. Without a column of edges, each row is a hyperedge.
    weight_column : str or int, optional
        The column of counts.
    role_column : str or int, optional
        The column, or in HIF the incidences' attribute, with each member's role.
    time_column : str, int or True, optional
        The column or attribute with each hyperedge's time, which becomes its ``timestamp``. True
        takes the format's own times, and keeps the contacts of each time step apart.
    directed : bool, optional
        True reads two columns of nodes, or of lists, as tails and heads. False joins the roles
        of each hyperedge.
    transpose : bool
        Whether the rows of a matrix, or the left side of KONECT's list, are the hyperedges.
    sheet : str or int, optional
        The sheet of a workbook: its name or its position from 0.
    separator : str, optional
        The character between columns. A space stands for any run of blanks.
    header : bool, optional
        Whether the data have a header row.
    decimal : {".", ","}, optional
        The decimal mark of the weights and times.
    comments : bool, optional
        Whether ``#``, ``%`` and ``//`` begin comments.
    encoding : str, optional
        Needed only for text that is not UTF-8, UTF-16, UTF-32 or Windows-1252.
    max_bytes : int
        The largest file to read, packed or unpacked.

    Returns
    -------
    xgi.Hypergraph or xgi.DiHypergraph
        Roles are kept as by `to_xgi`. In a matrix, negative entries are tails.
        Weights are the edge attribute ``weight``. In delimited text, ids are ints if all are
        plainly written ints, and otherwise strings, so ``007`` stays as it is.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or past a limit. The message names the file
        and the line.
    OSError
        If the file cannot be opened.
    ImportError
        If a workbook needs openpyxl, or Parquet needs pyarrow.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import xgi_omnihype as oh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "teams.csv")
    ...     _ = path.write_text("Edge;Node;Weight\\nred;1;2,5\\nred;2;2,5\\n")
    ...     H = oh.read(path)
    >>> H.edges.members(dtype=dict), H.edges["red"]
    ({'red': {1, 2}}, {'weight': 2.5})
    """
    named = None if one_of("format", format, NAMES) == "auto" else format
    source = Source(
        path,
        named,
        separator,
        header,
        decimal,
        comments,
        encoding,
        max_bytes,
        edge_column,
        node_column,
        weight_column,
        transpose,
        sheet,
        role_column,
        time_column,
        directed,
    )
    with naming(path), collector_paused():
        records = records_of(source)
        del source  # Its text would stay in memory beside the hypergraph.
        return hypergraph_of(records)
