"""The stages of a fit: a partition, then each node's memberships, then the rates."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..kernels.compiler import Floats, Ints
from ..model import Model
from .beliefs.memberships import memberships
from .beliefs.network import discounted
from .beliefs.propagation import DOUBT, NEVER, propagated, whole
from .em.estimator import continued, estimate, needs_partition, with_mixes_held
from .em.held import first_mixing, fit_rates
from .em.run import rates_at
from .em.starts import normalised
from .partitions.classes import Classes, find_classes
from .problem import Problem, classes_by_type, with_types
from .results import Solution, from_model, labels_of, types_of
from .shape import Shape, searched_communities
from .workers import Workers


def solve(workers: Workers, shape: Shape) -> Solution:
    """The fit of the user's shape, or of the one that the search chooses."""
    problem, options, labels = workers.problem, workers.problem.options, None
    is_start = options.init == "auto" and (
        options.is_default_prior or needs_partition(problem, shape.n_classes)
    )
    classes = find_classes(workers, shape) if is_start or not shape.n_classes else None
    numbers = chosen_shape(problem, shape, classes)
    if classes and is_start:
        labels = classes.labels
    if not options.is_default_prior:
        solution = Solution(problem, estimate(workers, numbers, labels))
    elif classes and labels is not None:
        solution = from_labels(workers, labels, numbers, with_types(problem, classes.types, labels))
    else:  # the user's kind of start finds the partition
        point = normalised(estimate(workers, numbers, None).parameters)
        solution = from_labels(workers, rates_at(problem, point).incidences.argmax(axis=1), numbers)
    return solution._replace(classes=None if shape.n_classes else classes)


def chosen_shape(problem: Problem, shape: Shape, classes: Classes | None) -> tuple[int, int]:
    """C and K: the user's, or else those that go with the search's `classes`."""
    n_classes = shape.n_classes or (classes.n_classes if classes else 1)
    usual = searched_communities(n_classes, problem.options.variant, bool(problem.roles))
    return n_classes, (shape.n_communities or usual) if n_classes > 1 else 1


def from_labels(
    workers: Workers, labels: Ints, shape: tuple[int, int], problem: Problem | None = None
) -> Solution:
    """The fit of C classes and K communities that has these `labels`, on the problem's nodes.

    The posterior places the nodes labelled −1. `problem` is that of `workers`, or it with types.
    """
    if problem is None or shape[0] == shape[1]:  # only a mixed community can say "one of each"
        problem = workers.problem
    if (labels[problem.distinct > 0] < 0).any():
        labels = _placed(problem, labels, shape[0], doubt=0.0)
    labels = np.where(problem.distinct > 0, labels, -1)
    workers.bar.set_postfix_str("fitting the rates")
    network = problem.network()
    weighed = problem._replace(damped_counts=network.weights)
    mixing = first_mixing(weighed, labels, shape, workers.rng())
    found = memberships(network, labels, mixing, problem.degrees())
    run = fit_rates(problem, found, workers.pool.n_threads)
    if not problem.options.is_default_prior:
        run = with_mixes_held(workers, run.parameters)
    return Solution(problem, run, labels)


def resumed(workers: Workers, model: Model, nodes: Sequence[Hashable]) -> Solution:
    """The fit that goes on from `model`. Under the default prior its labels are the prior."""
    problem = with_types(workers.problem, types_of(model, workers.problem, nodes))
    start = from_model(model, problem, nodes)
    if not problem.options.is_default_prior:
        return Solution(problem, continued(workers, start))
    labels = _placed(problem, labels_of(model, problem, nodes), model.n_classes, DOUBT)
    return from_labels(workers, labels, start.shape, problem)


def _placed(problem: Problem, labels: Ints, n_classes: int, doubt: float) -> Ints:
    """Each node's likeliest class, if a label is drawn anew with the chance `doubt`."""
    sizes = np.bincount(labels + 1, minlength=n_classes + 1)[1:] + 1e-9
    doubts: Floats = np.where(labels < 0, 1.0, doubt)[:, None]
    prior = (1 - doubts) * whole(labels, n_classes) + doubts * sizes / sizes.sum()
    prior *= classes_by_type(problem, labels, n_classes)
    log_prior = np.log(prior, out=np.full(prior.shape, NEVER), where=prior > 0)
    return propagated(discounted(problem.network()), log_prior).argmax(axis=1)
