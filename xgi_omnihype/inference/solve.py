"""Many starts at each C and K."""

import numpy as np

from .problem import degrees
from .run import Stage, run_em
from .spectral import spectrum
from .starts import paper_start, random_theta, spectral_theta, with_communities


def default_communities(n_classes, variant):
    return n_classes if variant == "strict" or n_classes == 1 else n_classes + (n_classes + 1) // 2


def solve(pool, n_classes, n_communities, given, rng, bar):
    problem = pool.shared
    o = problem.options
    deg = degrees(problem.stage(True), problem.n_nodes)
    deg += 0.01 * deg.mean()
    stage = Stage(o.weighting == "robust", o.max_iter, o.tol, o.pseudo_count, o.gamma_rate)

    def best(C, K, n):
        spec = spectrum(problem, C, True, rng, pool)
        runs = []
        for i in range(n):
            if o.init == "paper":
                start = paper_start(problem, C, K, rng)
            else:
                rand = o.init == "random" or (o.init == "auto" and i % 4 == 3)
                theta = (
                    random_theta(deg, C, rng)
                    if rand
                    else spectral_theta(spec, deg, C, i % 2 == 1, rng)
                )
                start = with_communities(problem, theta, K, rng)
            runs.append(run_em(problem, start, stage._replace(max_iter=30)))
        return run_em(problem, max(runs, key=lambda r: r.objective).parameters, stage)

    table = None
    if given is not None:
        run = run_em(problem, given, stage)
    elif n_classes is None:
        table, runs = [], []
        distinct = degrees(
            problem.edges._replace(counts=(problem.edges.counts > 0) * 1.0), problem.n_nodes
        )
        for C in (1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16):
            if C > problem.n_nodes or (table and len(table) - np.argmax([t[4] for t in table]) > 2):
                break
            K = default_communities(C, o.variant)
            runs.append(best(C, K, 4))
            p = np.minimum(distinct, C).sum() + (K - C) * (C - 1) + K * len(problem.edges.sizes)
            ll = runs[-1].log_likelihood
            table.append((C, K, ll, p, ll - p * np.log(np.log(max(len(problem.edges.counts), 16)))))
        run = runs[int(np.argmax([t[4] for t in table]))]
    else:
        run = best(n_classes, n_communities or default_communities(n_classes, o.variant), o.n_init)
    if stage.damp and problem.damped_counts is not problem.edges.counts:
        run = run_em(problem, run.parameters, stage._replace(damp=False, hold_mixes=True))
    return run, table
