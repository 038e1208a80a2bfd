"""Two cores beside one: across starts, and within one start."""

from .inputs import planted_counts, real_counts, timed_fit
from .measuring import call, figure, in_turns


def row(title, counts, shape, n_rounds, **options):
    models = []

    def seconds(n_jobs):
        elapsed, model = timed_fit(counts, *shape, n_jobs=n_jobs, **options)
        models.append(model)
        return elapsed

    figures = in_turns(lambda: seconds(1), lambda: seconds(2), n_rounds)
    same = all(model == models[0] for model in models)
    return title, call(shape, options), *map(figure, figures), "yes" if same else "no"


def tables(quick):
    n_nodes, n_edges, n_rounds = (100, 1000, 1) if quick else (10**5, 10**6, 3)
    school, dawn = real_counts("contact-high-school", quick), real_counts("dawn", quick)
    planted = planted_counts(n_nodes, n_edges)
    title = f"{n_edges:,} planted hyperedges on {n_nodes:,} nodes"
    rows = [
        row("`contact-high-school`", school, (9,), n_rounds, n_init=10),
        row("`dawn`", dawn, (16, 48), n_rounds, n_init=10, max_iter=15),
        row(title, planted, (8, 12), n_rounds, n_init=1, max_iter=50, tol=0),
    ]
    header = "data", "call", "one core, s", "two cores, s", "times faster", "same model"
    yield "cores", header, rows
