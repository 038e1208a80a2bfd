"""One iteration on `dawn` on one thread, beside Hypergraph-MT's and a sparse product of SciPy's."""

from functools import partial
from timeit import repeat

import numpy as np
from threadpoolctl import threadpool_limits

import xgi_omnihype as oh

from .. import datasets
from ..measuring import figure, in_turns, timed
from ..peers import incidence_matrix
from .methods import edge_counts, hypergraphx_counted

N_CLASSES, N_COMMUNITIES = 16, 48
LENGTHS = 10, 70


def mt_seconds(H):
    """Hypergraph-MT clocks its own iterations, which leaves out its long set-up."""
    from hypergraphx.communities.hypergraph_mt.model import HypergraphMT

    model = HypergraphMT(n_realizations=1, max_iter=2, verbose=False)
    model.fit(H, N_CLASSES, seed=0, baseline_r0=False)
    return model.train_info["runtime"].mean()


def iteration_seconds(counts, shape, **options):
    """The cost of one more iteration, from a short and a long run of the same start."""
    # With these a fit is one run of EM, and no search.
    options |= {"init": "random", "n_init": 1, "prior": 0.1, "tol": 0, "weighting": "raw"}
    fit = partial(oh.fit, counts, *shape, seed=0, n_jobs=1, progress=False, **options)
    runs = [timed(fit, max_iter=length) for length in LENGTHS]
    (seconds,), (iterations,) = np.diff([(t, model.n_iter) for t, model in runs], axis=0).T
    return seconds / iterations


def product_seconds(B):
    M = np.random.default_rng(0).random((B.shape[1], N_COMMUNITIES))
    return np.median(repeat(lambda: B.T @ (B @ M), number=1, repeat=15))


def our_seconds(counts, n_repeats, shape, **options):
    """The mean of several, since one is too brief to even out the machine's drift."""
    return np.mean([iteration_seconds(counts, shape, **options) for _ in range(n_repeats)])


def tables(quick):
    counts = datasets.counts("workplace" if quick else "dawn")
    ours = partial(our_seconds, counts)
    pairs = {
        f"strict, C={N_CLASSES}": (
            partial(ours, 3, (N_CLASSES,), variant="strict"),
            "Hypergraph-MT's iteration",
            partial(mt_seconds, hypergraphx_counted(edge_counts(counts))),
            1,
        ),
        f"omni, C={N_CLASSES}, K={N_COMMUNITIES}": (
            partial(ours, 1, (N_CLASSES, N_COMMUNITIES)),
            "SciPy's `B.T @ (B @ M)`",
            partial(product_seconds, incidence_matrix(counts)[0]),
            5,
        ),
    }
    rows = []
    for title, (own, rival_title, rival, n_rounds) in pairs.items():
        with threadpool_limits(1):
            theirs, mine, ratio = in_turns(rival, own, 1 if quick else n_rounds)
        rows.append((title, figure(1e3 * mine), rival_title, figure(1e3 * theirs), figure(ratio)))
    yield "iteration", ("our iteration", "ms", "beside", "ms", "times faster"), rows
