import math
from types import SimpleNamespace

import pytest

from docs.studies.performance.libraries import strict_log_likelihood
from docs.studies.performance.methods import Answer
from tests.oracle import Oracle, random_parameters


def test_the_formula_that_scores_both_libraries_matches_enumeration():
    model = SimpleNamespace(**random_parameters(0, "strict"))
    oracle, edges = Oracle(model), {(0, 1): 3, (2, 4, 5): 1, (0, 2, 3, 5): 2}
    gamma = dict(zip(oracle.sizes, oracle.gamma, strict=True))
    backwards = Answer(dict.fromkeys(model.nodes[::-1], 0), model.theta[::-1], gamma)
    expected = oracle.log_likelihood(edges) + sum(math.lgamma(a + 1) for a in edges.values())
    assert strict_log_likelihood(edges, backwards) == pytest.approx(expected, rel=1e-12)
