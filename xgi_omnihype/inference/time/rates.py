"""Each window's model, given the posterior of its classes: its own activities, W and γ.

A window has few events, so each of the three borrows from other windows.
"""

import itertools

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from ...counts import reweighted
from ...counts.slices import Slices
from ...kernels.compiler import Floats, Ints
from ...model import Model
from ...model.windows import WindowRates
from ..beliefs.memberships import memberships
from ..beliefs.messages import BORROWED, Messages, Mixing
from ..beliefs.network import Network, network_of
from .tracking import first_mixing, send

_STEPS = 4  # of EM in a window; a run takes twice as many
_SURE = 1e6  # times the counts, so that a sweep borrows nothing of its own accord


def window_rates(
    slices: Slices, labels: Ints, beliefs: Floats, cuts: Ints, n_mixed: int, like: Model
) -> WindowRates:
    """From `labels` (T×N) and `beliefs` (T×N×C), under the variant and weighting of `like`.

    The beliefs are the memberships, so that mixing shows in the communities and not in the nodes.
    Without a mixed community only the nodes can mix, and they do as in the ordinary fit.
    """
    counts, (n_windows, n_nodes, n_classes) = (
        reweighted(slices.counts, like.weighting),
        beliefs.shape,
    )
    shapes, unit = np.array(counts.shapes), min(counts[s][1].min() for s in counts.shapes)
    place = {shape: s for s, shape in enumerate(counts.shapes)}
    found = WindowRates(
        beliefs.copy(),
        np.zeros((n_windows, n_nodes, slices.n_roles)),
        np.empty((n_windows, slices.n_roles, n_classes, n_mixed)),
        np.empty((n_windows, len(shapes), n_classes + n_mixed)),
    )
    totals = np.zeros((n_windows, len(shapes)))

    def weighed(start: int, stop: int) -> tuple[Network, tuple[Ints, Ints]]:
        network = network_of(part := reweighted(slices.apart(start, stop), like.weighting))
        weights = np.concatenate([part[shape][1] for shape in part.shapes]) * (_SURE / unit)
        return network.weighted(weights), slices.cells(start, stop)

    for start, stop in itertools.pairwise([0, *cuts.tolist(), n_windows]):
        network, at = weighed(start, stop)
        run = first_mixing(network, beliefs[at], n_mixed)._replace(omni=like.variant == "omni")
        for t in range(start, stop) if not n_mixed else ():
            alone = network_of(slices.pooled(t, t + 1))
            mixed = memberships(alone, labels[t], run.on(alone.shapes), alone.degrees.sum(axis=1))
            found.memberships[t] = mixed.shares
        run = _fitted(network, found.memberships[at], run, 2 * _STEPS).on(shapes)
        for t in range(start, stop):
            network, at = weighed(t, t + 1)
            seen = [place[shape] for shape in network.tensors]
            prior = run._replace(shares=run.shares[seen], shapes=network.shapes)
            mixing = _fitted(network, found.memberships[at], prior, _STEPS)
            found.activity[at], totals[t, seen] = network.degrees / _SURE, _totals(network)
            found.w[t], found.counts[t] = mixing.w, run.shares
            found.counts[t, seen] = mixing.shares
    found.counts[:] *= unit * shrunk(totals)[..., None]
    activity = shrunk(found.activity)
    if slices.roles:  # a role that a node never took is as likely as in the pooled model
        by_role = like.activity[slices.order]
        by_role = by_role / by_role.sum(axis=1, keepdims=True) * ~activity.any(axis=0)
        activity += by_role * activity.sum(axis=2, keepdims=True)
    return found._replace(activity=unit * activity)


def _totals(network: Network) -> Floats:
    return np.add.reduceat(network.weights, network.first_edge[:-1]) / _SURE


def _fitted(network: Network, shares: Floats, prior: Mixing, n_steps: int) -> Mixing:
    """EM for the mixing with the memberships held, which borrows from the `prior`."""
    messages, totals, n_classes = Messages(network, prior), _totals(network), shares.shape[1]
    volumes = network.degrees.T @ shares + _SURE / n_classes
    for _ in range(n_steps):
        send(messages, shares, volumes, power=0.0, step=0.0)
        counts = totals[:, None] * messages.mixing.shares
        members = network.shapes.T @ counts[:, n_classes:]
        w = members[:, None] * messages.mixing.w + BORROWED * prior.w
        counts += BORROWED * prior.shares
        w, counts = (x / x.sum(axis=1, keepdims=True) for x in (w, counts))
        messages.mixing = prior._replace(w=w, shares=counts)
    return messages.mixing


def shrunk(counts: Floats) -> Floats:
    """Each window's `counts` (T×…), drawn towards the shares of all windows, with its total kept.

    It is the posterior mean under a Dirichlet prior whose strength makes the counts likeliest.
    """
    rows = counts.reshape(len(counts), -1)
    totals, centre = rows.sum(axis=1, keepdims=True), rows.sum(axis=0) / rows.sum()
    seen, at = rows[rows > 0], centre[np.nonzero(rows)[1]]

    def description_length(log_strength: float) -> float:
        strength = np.exp(log_strength)
        cells = gammaln(seen + strength * at) - gammaln(strength * at)
        return float((gammaln(totals + strength) - gammaln(strength)).sum() - cells.sum())

    bounds = 0, np.log(totals.sum() + 1)
    strength = np.exp(minimize_scalar(description_length, bounds=bounds, method="bounded").x)
    return ((rows + strength * centre) * totals / (totals + strength)).reshape(counts.shape)
