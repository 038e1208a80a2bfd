"""New nodes in a fitted model: their classes, and their rows of Θ."""

import dataclasses
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...counts import summed_by_node
from ...kernels.compiler import Floats, Ints
from ...kernels.em.engine import Parameters
from ...model import Model, rates_of
from ...model.rates import Rates
from .features import features_of
from .likelihoods import is_present
from .links import Tensors, worth
from .old_propagation import Messages, Mixing, Network, softmax, typed_share

_DOUBT = 0.05  # of the fitted communities and memberships: new hyperedges fit less well than old
_SWEEPS = 10


def attribute_evidence(model: Model, table: pd.DataFrame) -> Floats:
    """Rows × C: the log-probability of each class, given the attributes alone; 0 without any."""
    logs, described = np.zeros((len(table), model.n_classes)), np.zeros(len(table), dtype=bool)
    for term in model.terms:
        features, arrays = features_of(term, table), term.arrays
        present = is_present(features)
        said = features @ arrays["slopes"].T + arrays["intercepts"]
        logs, described = logs + term.weight * present[:, None] * said, described | present
    return np.log(softmax(logs.T).T + 1e-300) * described[:, None]


def folded(model: Model, new: Sequence[Hashable], tensors: Tensors, evidence: Floats) -> Model:
    """`model` with the `new` nodes after its own, and a class for each that had none.

    `tensors` are the hyperedges that hold a node without a row of Θ. `evidence` is for all nodes.
    """
    extra = ((0, len(new)), (0, 0))
    shares = np.pad(model.memberships.to_numpy(), extra)
    degrees = summed_by_node(tensors, len(shares))
    is_open = ~shares.any(axis=1) & ((degrees > 0) | evidence.any(axis=1))
    if not new and not degrees.any() and not is_open.any():
        return model
    sizes = shares.sum(axis=0) + 1
    logs = np.log(sizes / sizes.sum()) + evidence
    shares[is_open] = softmax(logs[is_open].T).T
    if degrees.any() and model.n_classes > 1:
        rows = np.flatnonzero(degrees)
        fixed = np.log((1 - _DOUBT) * shares[rows] + _DOUBT / model.n_classes)
        start = np.where(is_open[rows, None], logs[rows], fixed).T
        local = [(np.searchsorted(rows, members), counts) for members, counts in tensors]
        beliefs = _propagated(model, worth(local, len(rows)), start)
        shares[rows[is_open[rows]]] = beliefs.T[is_open[rows]]

    observed = np.pad(model.observed, extra[0])
    volumes = rates_of(model).incidences.sum(axis=0)
    theta = np.pad(model.theta, extra)
    joined = ~observed & (degrees > 0)
    theta[joined] = (shares * degrees[:, None])[joined] / np.maximum(volumes, degrees.max())
    theta, w, counts = _with_same_rates(model, theta)
    return dataclasses.replace(
        model,
        nodes=(*model.nodes, *new),
        theta=theta,
        w=w,
        expected_counts=counts,
        observed=observed | joined,
        known=None if model.known is None else np.pad(model.known, extra[0]),
        placed=shares,
        evidence=None if model.evidence is None else evidence,
    )


def _propagated(model: Model, tensors: Tensors, start: Floats) -> Floats:
    """Beliefs (C×n). Old nodes listen too: the new hyperedges may show that a label is wrong."""
    network = Network(tensors, start.shape[1], model.n_classes)
    volumes = rates_of(model).incidences.sum(axis=0)
    volumes = (1 - _DOUBT**2) * volumes / volumes.sum() + _DOUBT**2 / len(volumes)
    messages, mixing, logs = Messages(network), _mixing(model, network.sizes, volumes), start
    mixing = mixing._replace(typed=_DOUBT * network.may_have_types)  # no model holds that share
    for sweep in range(_SWEEPS):
        listening = np.full(start.shape[1], float(sweep > 0))
        tally = messages.sweep(logs, listening, volumes, mixing, 0.5 if sweep else 1.0)
        mixing = mixing._replace(typed=typed_share(tally, network.sizes))
        logs = start + messages.heard - np.log(volumes)[:, None] * network.degrees
    return softmax(logs)


def _mixing(model: Model, sizes: Ints, volumes: Floats) -> Mixing:
    """The model's communities at the nearest sizes that it has, and a faint background."""
    n_classes = model.n_classes
    w = np.column_stack([_doubted(model, volumes), volumes])
    live = model.expected_counts.sum(axis=1) > 0
    nearest = abs(np.array(model.sizes)[live, None] - sizes).argmin(axis=0)
    counts = model.expected_counts[live][nearest].T
    shares = np.vstack([(1 - _DOUBT) * counts / counts.sum(axis=0), np.full(len(sizes), _DOUBT)])
    # The background, and every community of semi, also makes hyperedges of one class.
    loose = slice(-1 if model.variant == "omni" else 0, None)
    alike = (w[:, :, None] ** sizes * shares[n_classes:])[:, loose]
    shares[:n_classes] += alike.sum(axis=1)
    shares[n_classes:][loose] -= alike.sum(axis=0)
    return Mixing(w, shares)


def _doubted(model: Model, volumes: Floats) -> Floats:
    """W's mixed columns, with a little of every class.

    Under omni a nearly pure column says "its main class, and one node of another". Which other
    lies in its tiny entries, so those are scaled up before they get their share of doubt.
    """
    w = model.w[:, model.n_classes :]
    if model.variant != "omni":
        return (1 - _DOUBT) * w + _DOUBT * volumes[:, None]
    is_main = np.arange(len(w))[:, None] == w.argmax(axis=0)
    rest = np.where(is_main, 0.0, w).sum(axis=0)
    others = (1 - _DOUBT) * np.where(is_main, 0.0, w) / (rest + 1e-300) + _DOUBT * volumes[:, None]
    rest = np.maximum(rest, _DOUBT)
    return np.asarray((1 - rest) * is_main + rest * others / others.sum(axis=0))


def _with_same_rates(model: Model, theta: Floats) -> Parameters:
    """Normalised parameters for a `theta` with more rows, under which old sets keep their rates."""
    totals = theta.sum(axis=0)
    w = model.w * totals[:, None]
    scales = w.sum(axis=0)
    draft = Parameters(theta / totals, w / scales, model.expected_counts)
    log_normaliser = Rates(draft, model.sizes, model.variant == "omni").log_normaliser
    live = model.expected_counts > 0
    growth = np.outer(model.sizes, np.log(scales))[live]
    growth += log_normaliser[live] - rates_of(model).log_normaliser[live]
    counts = model.expected_counts.copy()
    counts[live] *= np.exp(growth)
    return draft._replace(counts=counts)
