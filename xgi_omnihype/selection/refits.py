"""How much the classes depend on the seed."""

import dataclasses
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..adapters import holds_attributes, node_attribute
from ..fitting import fit
from ..kernels.compiler import Bools, Ints
from ..model import Model, counts_for, node_index, read_for, require_model
from ..support.arguments import Seed, generator, whole_number
from ..support.notices import warn
from ..support.progress import progress_bar


def stability(
    model: Model,
    H: Any,
    n_runs: int = 10,
    seed: Seed = None,
    *,
    progress: bool | str = "auto",
    **fit_options: Any,
) -> pd.Series:
    """For each node, the share of fits from other seeds in which it stays with its class.

    `H` is fitted again `n_runs` times. Each refit's classes are paired one to one with the model's,
    so that as many nodes as possible agree, and a node stays if it is in the partner of its class.
    `confidence` takes the classes as given; this shows where the search could have ended with
    others. The data are not resampled, so it does not say what new data would give.

    The refits take the model's variant, weights, `max_size`, known labels and attributes. If its
    number of classes was given, they are given it too. Otherwise each searches, and is compared at
    the level whose number of classes is nearest to the model's.

    Parameters
    ----------
    model : Model
    H : hypergraph
        The one that `model` was fitted to. It is not annotated.
    n_runs : int, default 10
    seed : int or numpy.random.Generator, optional
        Fixes the result.
    progress : bool or "auto"
        As in `fit`.
    **fit_options
        Other arguments of `fit`. A model does not record its `prior`, `init`, `n_init` or
        `max_classes`, so repeat them here; `attributes` too, unless the nodes of `H` hold them.

    Returns
    -------
    pandas.Series
        Indexed by node; 0 for a node labelled −1. ``attrs["n_classes"]`` lists the number of
        classes that each refit chose, and ``attrs["agreement"]`` the share of the labelled nodes
        that stayed in it.

    Warns
    -----
    UserWarning
        If the model was fitted with a prior of the user's, or by an earlier release, and no
        `prior` is passed.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, seed=0)
    >>> float(oh.stability(oh.fit(H, seed=0), H, n_runs=3, seed=1).min())
    1.0
    """
    require_model(model)
    n_runs, rng = whole_number("n_runs", n_runs, 1), generator(seed)
    options = {**_settings(model, H, fit_options), **fit_options, "annotate": False}
    reader = dataclasses.replace(model, weight=options["weight"], max_size=options["max_size"])
    counts = read_for(reader, H)
    if not counts_for(model, counts).n_edges:
        raise ValueError("H has no hyperedge of size 2 or more. Pass the one that was fitted.")
    if has_other_prior(model) and "prior" not in fit_options:
        warn(
            "The model was fitted with a prior of its own, or by an earlier release, and refits "
            'have the default. Pass the fit\'s prior= to stability, or prior="auto" to accept that.'
        )
    # Attributes that go by name are on the nodes of H. Otherwise it need be read only once.
    by_name = any(isinstance(options.get(x), str | list | tuple) for x in ("known", "attributes"))
    labels, stayed, n_classes = model.labels.to_numpy(), [], []
    row = {node: i for i, node in enumerate(counts.nodes)}
    rows = np.array([row.get(node, -1) for node in model.nodes])
    with progress_bar(progress, "Refitting", n_runs) as bar, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The user has had them from the fit itself.
        for run_seed in rng.integers(2**63, size=n_runs).tolist():
            refit = fit(H if by_name else counts, **options, seed=run_seed, progress=False)
            stayed.append(_stays(labels, np.append(_nearest_level(refit, model), -1)[rows]))
            n_classes.append(refit.n_classes)
            bar.update()
    series = pd.Series(np.mean(stayed, axis=0), node_index(model.nodes), name="stability")
    series.attrs["n_classes"] = n_classes
    series.attrs["agreement"] = (np.sum(stayed, axis=1) / max((labels >= 0).sum(), 1)).tolist()
    return series


def has_other_prior(model: Model) -> bool:
    """Whether `model` is a fit that today's default prior did not make, which gives the labels."""
    return model.n_iter > 0 and model.assigned is None


def missing_attributes(model: Model, H: Any) -> list[Any]:
    """The attributes that the fit weighed, and that the nodes of `H` do not hold."""
    return [x for x in _attributes(model) if not (holds_attributes(H) and node_attribute(H, x))]


def _attributes(model: Model) -> list[Any]:
    return list(dict.fromkeys(name for term in model.terms for name in term.columns))


def _settings(model: Model, H: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `fit` that can be told from `model`."""
    names = "variant", "weight", "weighting", "max_size"
    settings = {name: getattr(model, name) for name in names}
    if model.search is None and not {"n_classes", "resolution"} & given.keys():
        settings |= {"n_classes": model.n_classes, "n_communities": model.n_communities}
    if model.known is not None and model.known.any():
        rows, labels = np.flatnonzero(model.known), model.labels.to_numpy()
        settings["known"] = {model.nodes[i]: int(labels[i]) for i in rows}
        settings.setdefault("n_classes", model.n_classes)
    if model.terms and "attributes" not in given:
        if missing := missing_attributes(model, H):
            raise ValueError(
                f"The model was fitted with the attribute {missing[0]!r}, which the nodes of H do "
                "not hold. Pass the fit's attributes= to stability too."
            )
        settings["attributes"] = _attributes(model)
    return settings


def _nearest_level(refit: Model, model: Model) -> Ints:
    """The refit's labels at the level whose number of classes is nearest, in ratio, to C."""
    levels = refit.levels
    gaps = np.abs(np.log(levels.columns.to_numpy(float) / model.n_classes))
    return levels.iloc[:, gaps.argmin()].to_numpy()


def _stays(ours: Ints, theirs: Ints) -> Bools:
    """Whether each node's two classes are partners, in the pairing that keeps the most nodes."""
    both = (ours >= 0) & (theirs >= 0)
    shared = np.zeros((ours.max() + 2, theirs.max() + 2))
    np.add.at(shared, (ours[both], theirs[both]), 1)
    partner = np.full(len(shared), -1)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    partner[rows] = columns
    return both & (partner[ours] == theirs)
