import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

import xgi_omnihype as oh
from tests.analysis.models import CASES, IDS, small, some_counts, two_blocks
from tests.oracle import Oracle, random_parameters


@pytest.mark.parametrize(("variant", "strain"), CASES)
def test_allocation_and_disassortativity_equal_sums_over_class_tuples(variant, strain):
    model = small(variant, strain)
    oracle = Oracle(model)
    counts, H = some_counts(model, oracle)
    np.testing.assert_allclose(oh.allocation(model, H), oracle.allocate(counts)[2].sum(0), 1e-9)

    shares = oh.disassortativity(model, H)
    assert shares.index.tolist() == list(H.sizes)
    for size in H.sizes:
        mixed = sum(
            count * rate / oracle.rates[edge]
            for edge, count in counts.items()
            for _, classes, rate in oracle.latent[edge]
            if len(edge) == size and len(set(classes)) > 1
        )
        assert shares[size] == pytest.approx(mixed / H[size][1].sum(), rel=1e-9, abs=1e-13)
    assert shares.between(0, 1).all()


@pytest.mark.parametrize("variant", ["semi", "omni"])
def test_size_1000(variant):
    model, H = two_blocks(variant), [range(300, 1300), [0, 1], [0, 1]]
    np.testing.assert_allclose(oh.allocation(model, H), [2, 0, 1])
    assert oh.disassortativity(model, H).to_dict() == pytest.approx({2: 0, 1000: 1})


def test_a_large_one_class_hyperedge_of_a_semi_community_is_assortative():
    shares = oh.disassortativity(two_blocks("semi", block=1100), [range(1000), range(500, 1500)])
    assert shares[1000] == pytest.approx(0.5)


@pytest.mark.parametrize("measure", [oh.allocation, oh.disassortativity])
def test_hyperedges_that_the_model_cannot_explain_are_refused(measure):
    model = small("omni", "zeros")
    with pytest.raises(ValueError, match="stranger"):
        measure(model, [[IDS[0], "stranger"]])
    with pytest.raises(ValueError, match="rate"):
        measure(model, [[IDS[0], IDS[5]]])
    with pytest.raises(ValueError, match=r"rate|size"):
        measure(model, [IDS[:5]])


@pytest.mark.parametrize(("variant", "strain"), CASES)
def test_divergence_equals_scipys(variant, strain):
    model = small(variant, strain)
    with np.errstate(invalid="ignore"):  # SciPy takes the root of a rounding error below 0
        table = [
            [jensenshannon(m, c) ** 2 for c in model.theta.T] for m in (model.theta @ model.w).T
        ]
    table = np.nan_to_num(table)
    divergence = oh.community_divergence(model)
    np.testing.assert_allclose(divergence, table.min(axis=1), 1e-9, 1e-14)
    assert divergence.attrs["nearest_class"] == table.argmin(axis=1).tolist()
    assert (divergence >= 0).all()


@pytest.mark.parametrize(
    ("n_classes", "n_mixed", "largest", "bound", "guaranteed"),
    [
        (2, 1, 5, 3.0, True),
        (2, 1, 4, 2.5, False),
        (3, 0, 2, 2.5, False),
        (3, 0, 3, 3.5, True),
        (1, 0, 3, 0.5, True),
    ],
)
def test_identifiability(n_classes, n_mixed, largest, bound, guaranteed):
    parameters = random_parameters(0, "semi", 6, n_classes, n_mixed, (largest, 6))
    parameters["expected_counts"][1] = 0
    assert oh.identifiability(oh.Model(**parameters)).to_dict() == {
        "n_classes": n_classes,
        "n_communities": n_classes + n_mixed,
        "largest_size": largest,
        "bound": bound,
        "guaranteed": guaranteed,
    }
