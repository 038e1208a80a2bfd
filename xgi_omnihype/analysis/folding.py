"""New nodes in a fitted model: their classes, and their rows of Θ."""

import dataclasses

import numpy as np
import pandas as pd

from ..counts import CountTensors, stacked, summed_by_node
from ..inference.beliefs.likelihoods import is_present
from ..inference.beliefs.messages import Mixing, mixing_of
from ..inference.beliefs.network import Network, discounted, unit_free
from ..inference.beliefs.propagation import NEVER, propagated, softmax
from ..kernels.compiler import Bools, Floats
from ..model import Model, parameters_of, rates_of
from ..model.features import features_of
from ..model.levels import with_newcomers

_DOUBT = 0.05  # of the fitted communities and memberships: new hyperedges fit less well than old
_FIXED = 1e9  # incidences: volumes so large that new nodes do not change them


def attribute_evidence(model: Model, table: pd.DataFrame) -> Floats:
    """Rows × C: the log-probability of each class, given the attributes alone; 0 without any."""
    logs, described = np.zeros((len(table), model.n_classes)), np.zeros(len(table), dtype=bool)
    for term in model.terms:
        features, arrays = features_of(term, table), term.arrays
        present = is_present(features)
        found = features @ arrays["slopes"].T + arrays["intercepts"]
        logs, described = logs + term.weight * present[:, None] * found, described | present
    return np.log(softmax(logs) + 1e-300) * described[:, None]


def allowed_classes(model: Model, activity: Floats) -> Bools:
    """Nodes × classes: whether a node with this `activity` is of the class's type, or of none."""
    if not model.typed:
        return np.ones((len(activity), model.n_classes), dtype=bool)
    types = (model.activity.T @ model.theta).argmax(axis=0)
    return (activity[:, types] > 0) | ~activity.any(axis=1, keepdims=True)


def folded(model: Model, counts: CountTensors, evidence: Floats) -> Model:
    """`model` on the nodes of `counts`, which start with its own, with a class for each new one.

    `counts` has the hyperedges that hold a node without a row of Θ. `evidence` is for all nodes.
    """
    n_nodes, n_roles = len(counts.nodes), model.activity.shape[1]
    extra = ((0, n_nodes - len(model.nodes)), (0, 0))
    shares = np.pad(model.memberships.to_numpy(), extra)
    labels = np.pad(model.labels.to_numpy(), extra[0], constant_values=-1)
    tensors = [(stacked(counts[s][0], s, n_nodes), counts[s][1]) for s in counts.shapes]
    by_role = summed_by_node(tensors, n_roles * n_nodes).reshape(n_roles, n_nodes).T
    degrees, observed = by_role.sum(axis=1), np.pad(model.observed, extra[0])
    is_open = (labels < 0) & ((degrees > 0) | evidence.any(axis=1))
    joined = ~observed & (degrees > 0)
    if n_nodes == len(model.nodes) and not (joined | is_open).any():
        return model
    activity = np.pad(model.activity, extra, constant_values=float(not model.typed))
    if model.roles:  # half a hyperedge in each role that the node may take
        found = by_role[joined] + (not model.typed) * counts.total / max(counts.n_edges, 1) / 2
        activity[joined] = found / found.sum(axis=1, keepdims=True)
    sizes = shares.sum(axis=0) + 1
    logs = np.log(sizes / sizes.sum()) + evidence
    logs[~is_open] = np.log((1 - _DOUBT) * shares[~is_open] + _DOUBT / model.n_classes)
    logs += NEVER * ~allowed_classes(model, activity)
    beliefs = _beliefs(model, counts, logs, degrees > 0)
    shares[is_open], labels[is_open] = beliefs[is_open], beliefs[is_open].argmax(axis=1)

    volumes, theta = rates_of(model).incidences.sum(axis=0), np.pad(model.theta, extra)
    theta[joined] = (shares * degrees[:, None])[joined] / np.maximum(volumes, degrees.max())
    w = model.role_w * theta.sum(axis=0)[:, None]
    scales = w.sum(axis=1)
    w /= scales[:, None]
    larger = dataclasses.replace(
        model,
        nodes=counts.nodes,
        node_names=model.node_names
        and (*model.node_names, *map(str, counts.nodes[len(model.nodes) :])),
        theta=theta / theta.sum(axis=0),
        w=w[0] if model.is_plain else w,
        activity=activity,
        observed=observed | joined,
        known=None if model.known is None else np.pad(model.known, extra[0]),
        placed=shares,
        evidence=None if model.evidence is None else evidence,
        assigned=labels,
        other_levels=with_newcomers(model, labels, counts),
    )
    return _with_same_rates(larger, model, scales)


def _beliefs(model: Model, counts: CountTensors, logs: Floats, is_met: Bools) -> Floats:
    """N×C, from the log prior. Old nodes may change their beliefs too: a label can be wrong."""
    beliefs, rows = softmax(logs), np.flatnonzero(is_met)
    if len(rows) and model.n_classes > 1:
        local = {s: (np.searchsorted(rows, counts[s][0]), counts[s][1]) for s in counts.shapes}
        local = {s: (stacked(members, s, len(rows)), x) for s, (members, x) in local.items()}
        network = Network(local, len(rows))
        network = discounted(network.weighted(unit_free(network.weights)))
        mixing, volumes = _mixing(model)
        beliefs[rows] = propagated(network, logs[rows], mixing, _FIXED * volumes)
    return beliefs


def _mixing(model: Model) -> tuple[Mixing, Floats]:
    """The model's communities with a faint background, and the classes' volumes (R×C)."""
    n_classes, live = model.n_classes, model.expected_counts.any(axis=1)
    point = parameters_of(model)._replace(counts=model.expected_counts[live])
    w, shares, shapes, _ = mixing_of(point, np.array(model.shapes)[live])
    volumes = rates_of(model).role_incidences.sum(axis=1) + 1e-300
    volumes = (1 - _DOUBT**2) * volumes / volumes.sum(axis=1, keepdims=True) + _DOUBT**2 / n_classes
    w = np.dstack([_doubted(w, volumes[:, :, None], model.variant == "omni"), volumes])
    shares = np.column_stack([(1 - _DOUBT) * shares, np.full(len(shares), _DOUBT)])
    # The background, and every community of semi, also makes hyperedges of one class.
    loose = slice(-1 if model.variant == "omni" else 0, None)
    alike = (Mixing(w, shares, shapes).alike() * shares[:, None, n_classes:])[:, :, loose]
    shares[:, :n_classes] += alike.sum(axis=2)
    shares[:, n_classes:][:, loose] -= alike.sum(axis=1)
    return Mixing(w, shares, shapes), volumes


def _doubted(w: Floats, volumes: Floats, omni: bool) -> Floats:
    """The mixed communities (R×C×M), with a little of every class.

    Under omni a nearly pure one says "its main class, and one node of another". Which other lies in
    its tiny entries, so those are scaled up before they get their share of doubt.
    """
    if not omni:
        return (1 - _DOUBT) * w + _DOUBT * volumes
    is_main = np.c_[: w.shape[1]] == w.argmax(axis=1)[:, None]
    rest = np.where(is_main, 0.0, w).sum(axis=1, keepdims=True)
    others = (1 - _DOUBT) * np.where(is_main, 0.0, w) / (rest + 1e-300) + _DOUBT * volumes
    rest = np.maximum(rest, _DOUBT)
    return np.asarray((1 - rest) * is_main + rest * others / others.sum(axis=1, keepdims=True))


def _with_same_rates(larger: Model, model: Model, scales: Floats) -> Model:
    """`larger`, with the counts under which old sets keep their rates, if each role's columns of
    M were divided by `scales` (R×K)."""
    live, counts = model.expected_counts > 0, model.expected_counts.copy()
    log_gamma = (model.log_gamma + np.array(model.shapes) @ np.log(scales))[live]
    counts[live] *= np.exp(log_gamma - larger.log_gamma[live])
    return dataclasses.replace(larger, expected_counts=counts)
