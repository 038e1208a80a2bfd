"""One HTML page that says what a fit found."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.names import name_table
from ..counts import CountTensors, listed
from ..drawing.names import writable
from ..model import Model, read_for, require_model
from ..model.timeline import Timeline
from ..readwrite.atomic import check_writable, replacing
from ..readwrite.problems import FilePath
from ..support.arguments import Seed, generator
from ..support.notices import counted
from .attributes import attributes_of, attributes_section
from .classes import classes_section, node_range
from .latent import fit_section, latent_section
from .levels import levels_section
from .mixing import mixing_section
from .page import Html, document, laid_out, tag
from .refits import checked_stability, stability_section
from .resemblance import samples_section
from .roles import roles_section
from .subject import Subject
from .timeline import timeline_parts

_CREDIT = (
    "Made by xgi_omnihype. The model is Omni-Hype-SMT, from Hood, De Bacco and Schein, "
    "“Broad Spectrum Structure Discovery in Large-Scale Higher-Order Networks”."
)


def report(
    model: Model | Timeline,
    H: Any,
    path: FilePath,
    *,
    names: Any = None,
    title: str = "Classes and communities",
    seed: Seed = 0,
    by: Any = None,
    stability: int | str | pd.Series = "auto",
) -> Path:
    """Write one HTML page that says in plain words what the model found in `H`, with figures.

    It shows each class by its own members, and counts from `H` who meets whom and how the classes
    relate to the nodes' attributes. It says how stable they are, and which other levels there are.
    The model's latent roles follow under their own heading.

    The page holds everything that it shows, runs no script and fetches nothing. Writing it needs
    no display and opens no figure. An existing file is replaced only by a complete page.

    Parameters
    ----------
    model : Model or Timeline
        A timeline's page has its classes, change points and moves. It is counted from the events
        that were fitted, and takes from `H` only the nodes' names and attributes.
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    path : str or os.PathLike
    names : str or mapping, optional
        A node attribute of `H`, or a mapping from node to name. By default the attribute
        ``name``. A node without a name goes by its id.
    title : str, optional
    seed : int, numpy.random.Generator or None, default 0
        For the refits, the shuffles, and the samples that `H` is compared with.
    by : optional
        The attributes to set the classes against, as in `describe_classes`. By default, every
        categorical node attribute of `H`; with ``[]``, none.
    stability : "auto", int or pandas.Series
        The number of refits, or a result of `stability`. Each refit takes as long as the fit.
        "auto" is five, and fewer where they would pass two million places in hyperedges together.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    ValueError
        If `H` has no hyperedge, a node that the model lacks, or a hyperedge whose rate is 0.
    OSError
        If `path` cannot be written. That is found before any work is done.

    Examples
    --------
    >>> import tempfile
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, seed=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = oh.report(oh.fit(H, 3, seed=0), H, f"{folder}/report.html").read_text("utf-8")
    >>> "The 60 nodes fall into 3 classes" in page
    True
    """
    if isinstance(model, Timeline):
        check_writable(path)
        return _written(path, title, timeline_parts(model, H, names, by, stability))
    require_model(model)
    check_writable(path)
    rng = generator(seed)
    names, counts = name_table(H, names, model), read_for(model, H)
    if not counts.n_edges:
        raise ValueError("H has no hyperedge of size 2 or more to report on.")
    attributes, refits = attributes_of(model, H, by), checked_stability(model, stability)
    subject, shuffles = Subject(model, counts, names), int(rng.integers(2**63))
    # This one is first to run since it finds any hyperedge that the model cannot account for.
    latent = latent_section(subject)
    sections = [
        classes_section(subject),
        mixing_section(subject),
        roles_section(subject),
        attributes_section(subject, attributes, by is not None, shuffles),
        stability_section(subject, H, refits, rng),
        levels_section(subject, attributes, shuffles),
        latent,
        samples_section(subject, rng),
        fit_section(subject),
    ]
    parts = [tag("p", _described(model, counts)), *laid_out(filter(None, sections))]
    return _written(path, title, parts)


def _written(path: FilePath, title: str, parts: list[Html]) -> Path:
    target, page = check_writable(path), document(writable(title), [*parts, tag("footer", _CREDIT)])
    with replacing(path) as file:
        file.write(page.encode())
    return target


def _described(model: Model, counts: CountTensors) -> str:
    text = (
        f"The hypergraph has {counted(len(counts.nodes), 'node')} and "
        f"{counted(counts.n_edges, 'distinct hyperedge')} of "
        f"{node_range(counts.sizes[0], counts.sizes[-1])}"
    )
    if counts.total != counts.n_edges:
        text += (
            f", with a total {'weight' if counts.total % 1 else 'count'} of {counts.total:,.10g}"
        )
    if model.max_size is not None:
        text += f". Any of more than {model.max_size:,} nodes are left out, as they were in the fit"
    if counts.roles:
        text += f". Their members take the roles {writable(listed(counts.roles))}"
    return text + "."
