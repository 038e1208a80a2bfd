"""The best optimum at a given C and K: race many starts, then try moves on the winner."""

from collections.abc import Sequence

from ...kernels.em.engine import Parameters
from ..workers import Workers
from .run import Run, Stage
from .tasks import Given, Moved, Resumed, Task

_SHORT_RUN = 15  # iterations between the rounds of a race
_MOVE_RUN = 20  # and between checks on a move
_BATCH = 4  # moves tried side by side
_LOOSE = 10  # times the user's tolerance, for runs that are only compared
_MOVE_WORK = 2e7  # ÷ the work of an iteration: how many moves in a row may fail
_MOST_FAILURES = 12, 40  # without mixed communities, and with them


def best_run(
    workers: Workers, shape: tuple[int, int], stage: Stage, seeds: Sequence[Parameters] = ()
) -> Run:
    """The best converged run from the user's `n_init` starts, and from `seeds`."""
    options = workers.problem.options
    n_starts = 1 if shape[0] == 1 else options.n_init  # one class has one optimum
    if options.init == "paper" or n_starts == 1:  # the paper's starts are slow to show their worth
        tasks: list[Task] = [
            *workers.fresh(n_starts, shape, stage),
            *(Given(s, stage) for s in seeds),
        ]
        return workers.run(tasks, shape)[0]
    return polished(workers, raced(workers, shape, stage, seeds), stage)


def raced(
    workers: Workers, shape: tuple[int, int], stage: Stage, seeds: Sequence[Parameters]
) -> Run:
    """The winner among the starts, of which each round drops more than half."""
    loose = stage._replace(tol=_LOOSE * stage.tol)
    short = loose._replace(max_iter=_SHORT_RUN)
    fresh = workers.fresh(workers.problem.options.n_init, shape, short)
    tasks: list[Task] = [*fresh, *(Given(seed, short) for seed in seeds)]
    runs = workers.run(tasks, shape)
    while len(runs) > 4:
        runs = _further(workers, runs[: 2 * ((len(runs) + 1) // 5 or 1)], short, shape)
    return _further(workers, runs[:2], loose, shape)[0]


def polished(workers: Workers, best: Run, stage: Stage) -> Run:
    """The winner of a race, after the moves that pay, run to convergence."""
    shape = best.parameters.shape
    if workers.problem.options.init == "auto":
        moving = stage._replace(tol=_LOOSE * stage.tol, max_iter=_MOVE_RUN)
        best = _improved(workers, best, moving, shape)
    return workers.run([Resumed(best, stage)], shape)[0]


def _further(workers: Workers, runs: list[Run], stage: Stage, shape: tuple[int, int]) -> list[Run]:
    done = [run for run in runs if run.converged]
    tasks = [Resumed(run, stage) for run in runs if not run.converged]
    return sorted(
        done + (workers.run(tasks, shape) if tasks else []), key=lambda run: -run.objective
    )


def _improved(workers: Workers, best: Run, stage: Stage, shape: tuple[int, int]) -> Run:
    """Try moves until they stop paying. Small hypergraphs can afford more failures."""
    problem = workers.problem
    affordable = min(
        max(_MOVE_WORK / problem.work(shape[1]), 2), _MOST_FAILURES[shape[1] > shape[0]]
    )
    effort = (problem.options.n_init - 1) / 9
    patience, most = int(effort * affordable), effort * (3 * affordable + 10)
    worthwhile = 1e-4 * max(problem.totals[int(stage.damp)].sum(), 2 * abs(best.objective))
    turn = failed = 0
    while failed < patience and turn < most:
        tasks = [Moved(best, turn + i, stage, workers.rng()) for i in range(_BATCH)]
        run = workers.run(tasks, shape)[0]
        turn += _BATCH
        failed = 0 if run.objective > best.objective + worthwhile else failed + _BATCH
        best = run if run.objective > best.objective else best
    return best
