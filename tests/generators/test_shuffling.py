"""`sample(like=)` against an enumeration of all hypergraphs with the same degrees and sizes."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
import xgi

import xgi_omnihype as oh
from tests.analysis.models import CASES, small, two_blocks
from tests.generators.checks import ALPHA, as_dict, build, chi_squared_p
from tests.oracle import Oracle, random_parameters
from xgi_omnihype.generators import arrangement as layout
from xgi_omnihype.generators import shuffling
from xgi_omnihype.generators.arrangement import Arrangement
from xgi_omnihype.generators.shuffling import Chain
from xgi_omnihype.kernels.sampling import sets

SIMPLE = [(0, 1), (0, 2), (3, 4), (0, 1, 3), (1, 2, 4)]
REPEATED = [(0, 1), (0, 1), (2, 3), (0, 2, 4), (1, 3, 4)]


def tensors(model, edges, masked=()):
    def by_size(rows):
        return {d: [e for e in rows if len(e) == d] for d in set(map(len, rows))}

    observed = {d: (rows, np.ones(len(rows))) for d, rows in by_size(edges).items()}
    return oh.CountTensors(model.nodes, observed, by_size(masked))


def enumerated(model, edges, masked=()):
    """The Poisson probability, up to a factor, of each hypergraph like `edges`."""
    rates, degrees = Oracle(model).rates, Counter(itertools.chain(*edges))
    simple = len(set(edges)) == len(edges)
    choose = itertools.combinations if simple else itertools.combinations_with_replacement
    options = [
        choose([e for e in itertools.combinations(sorted(degrees), d) if e not in masked], n)
        for d, n in sorted(Counter(map(len, edges)).items())
    ]
    law = {}
    for parts in itertools.product(*options):
        found = sum(parts, ())
        if Counter(itertools.chain(*found)) == degrees:
            law[found] = math.prod(
                rates[e] ** n / math.factorial(n) for e, n in Counter(found).items()
            )
    return law


def listed(counts):
    return tuple(edge for edge, n in as_dict(counts).items() for _ in range(int(n)))


def visits(model, edges, move, n, masked=(), seed=0):
    """How often a chain is in each state, looking after every `move`."""
    rng = np.random.default_rng(seed)
    arrangement = Arrangement(model, tensors(model, edges, masked), rng)
    chain, seen = Chain(model, arrangement, len(set(edges)) < len(edges), rng), Counter()
    spans = list(itertools.pairwise(arrangement.edges.starts.tolist()))
    for _ in range(n):
        move(chain)
        members = arrangement.edges.members.tolist()
        found = sorted(tuple(sorted(members[a:b])) for a, b in spans)
        seen[tuple(sorted(found, key=len))] += 1
    return seen


def tiny(variant):
    return oh.Model(**random_parameters(3, variant, sizes=(2, 3), skew=1.5))


@pytest.fixture(params=["narrow", "wide"])
def width(request, monkeypatch):
    """With "wide", even triples keep running sums of logarithms, and their members as bits."""
    if request.param == "wide":
        monkeypatch.setattr(layout, "_WIDE", 3)


MOVES = {"cycles": lambda chain: chain.cycle(40), "swaps": lambda chain: chain.swap(200)}


@pytest.mark.parametrize("variant", ["strict", "semi", "omni"])
@pytest.mark.parametrize("edges", [SIMPLE, REPEATED], ids=["simple", "repeated"])
@pytest.mark.parametrize("move", MOVES)
def test_each_kind_of_move_keeps_the_enumerated_law(variant, edges, move, width):
    model = tiny(variant)
    law, seen = enumerated(model, edges), visits(model, edges, MOVES[move], 3000)
    assert chi_squared_p(seen, law) > ALPHA
    assert chi_squared_p(seen, dict.fromkeys(law, 1.0)) < ALPHA


@pytest.mark.parametrize("variant", ["strict", "semi", "omni"])
def test_whole_calls_follow_the_enumerated_law(variant):
    model, rng = tiny(variant), np.random.default_rng(0)
    edges = [(0, 1), (2, 3), (0, 2, 4)]
    H = tensors(model, edges)
    seen = Counter(listed(oh.sample(model, like=H, output="counts", seed=rng)) for _ in range(300))
    assert chi_squared_p(seen, enumerated(model, edges)) > ALPHA


@pytest.mark.parametrize("strain", ["plain", "nearly pure", "pure in floats", "zeros"])
def test_mixed_communities_alone_keep_the_law(strain, width):
    parameters = vars(small("omni", strain, skew=1.0))
    expected = parameters["expected_counts"] * [0, 0, 0, 1, 0.2]
    given = {name: parameters[name] for name in ("nodes", "theta", "w", "sizes")}
    model = oh.Model(**given, expected_counts=expected)
    seen = visits(model, REPEATED, MOVES["cycles"], 3000)
    assert chi_squared_p(seen, enumerated(model, REPEATED)) > ALPHA


def test_rates_out_of_range_keep_the_law():
    model = tiny("omni")

    def move(chain):
        chain.proposals.gamma[:] = 0.0  # as if every product had underflowed
        chain.cycle(40)

    assert chi_squared_p(visits(model, SIMPLE, move, 3000), enumerated(model, SIMPLE)) > ALPHA


def test_undoing_long_cycles_keeps_the_law(monkeypatch, width):
    monkeypatch.setattr(shuffling, "_LONGEST", 1)
    model, undone = tiny("omni"), []

    def move(chain):
        chain.sweep_steps = 25
        for _ in range(20):
            chain.cycle(5)
        undone.append(chain.n_undone)

    assert chi_squared_p(visits(model, SIMPLE, move, 1500), enumerated(model, SIMPLE)) > ALPHA
    assert undone[-1] > 3000


@pytest.mark.parametrize("edges", [SIMPLE, REPEATED], ids=["simple", "repeated"])
def test_masked_sets_stay_missing(edges):
    model, masked = tiny("omni"), [(1, 2), (0, 1, 4)]
    seen = visits(model, edges, Chain.sweep, 2000, masked)
    assert chi_squared_p(seen, enumerated(model, edges, masked)) > ALPHA
    G = oh.sample(model, like=tensors(model, edges, masked), output="counts", seed=0)
    assert [G.masked[d].tolist() for d in (2, 3)] == [[[1, 2]], [[0, 1, 4]]]


def test_one_class_is_the_configuration_model():
    model = build([1, 5, 25, 125, 1e-9], [2, 3])
    seen = visits(model, SIMPLE, Chain.sweep, 3000)
    assert chi_squared_p(seen, dict.fromkeys(enumerated(model, SIMPLE), 1.0)) > ALPHA


@pytest.mark.parametrize(("variant", "strain"), CASES)
def test_set_rates_are_the_enumerated_rates_but_for_factors(variant, strain, width):
    model = small(variant, strain)
    rates = Oracle(model).rates
    H, scale = tensors(model, list(rates)), model.theta.max(axis=1)
    found = Arrangement(model, H, np.random.default_rng(0)).edges.log_rates
    tops = dict(zip(model.sizes, model.log_gamma.max(axis=1), strict=True))
    found = [
        np.exp(x + tops[len(e)]) * scale[list(e)].prod() for x, e in zip(found, rates, strict=True)
    ]
    np.testing.assert_allclose(found, list(rates.values()), rtol=1e-8)


def test_the_table_of_sets_counts_as_a_dictionary_does():
    rng, table, counted = np.random.default_rng(0), sets.new_table(20), Counter()
    keys = rng.integers(1, 2**63, 20)
    for key in rng.choice(keys, 50):
        sets.add_copies(table, np.array([key]))
        counted[key] += 1
    assert {key: n for key, n in zip(*table, strict=True) if key} == counted


def assert_like(H, G):
    H, G = oh.to_counts(H), oh.to_counts(G)
    assert oh.size_distribution(G).equals(oh.size_distribution(H))
    degrees = [Counter(c.nodes[i] for edge in listed(c) for i in edge) for c in (H, G)]
    assert degrees[0] == degrees[1]


@pytest.mark.parametrize("structure", ["assortative", "core-periphery", "disassortative"])
def test_a_sample_keeps_degrees_sizes_and_classes_and_forgets_the_rest(structure):
    model = oh.planted_model(300, 3, structure=structure, degree_exponent=2.5, seed=0)
    drawn = oh.sample(model, n_edges=3000, seed=0)
    H = xgi.Hypergraph(drawn.edges.members()[::-1])  # no repeats, and the nodes in another order
    G = oh.sample(model, like=H, seed=1)
    assert_like(H, G)
    assert list(G.nodes) == list(model.nodes) and G.num_edges == H.num_edges
    ours, theirs = (set(map(frozenset, X.edges.members())) for X in (G, H))
    assert len(ours & theirs) < 0.15 * len(ours)
    assert model.log_rate(ours).mean() == pytest.approx(model.log_rate(theirs).mean(), abs=0.1)
    assert oh.sample(model, like=H, seed=1).edges.members() == G.edges.members()


def test_the_chain_forgets_a_start_that_ignores_the_classes():
    model = oh.planted_model(200, 4, seed=0)
    H = oh.sample(oh.planted_model(200, 4, mixing=1, seed=0), output="counts", seed=0)
    G, plain = (oh.sample(model, like=like, output="counts", seed=1) for like in (H, None))
    assert model.log_rate(listed(G)).mean() == pytest.approx(
        model.log_rate(listed(plain)).mean(), abs=0.1
    )


def test_small_classes_that_keep_to_themselves_are_shuffled_too():
    labels = np.repeat(np.arange(41), [600] + [10] * 40)
    theta = np.eye(41)[labels] + 1e-9
    counts = [1.5 * np.bincount(labels)]
    model = oh.Model(
        nodes=range(1000),
        theta=theta / theta.sum(axis=0),
        w=np.eye(41),
        sizes=[4],
        expected_counts=counts,
    )
    H = oh.sample(model, output="counts", seed=0)
    G = oh.sample(model, like=H, output="counts", seed=0)
    ours, theirs = ({edge for edge in listed(X) if edge[0] >= 600} for X in (G, H))
    assert len(ours & theirs) < 0.2 * len(ours)  # 15 of a class's 210 sets: 0.07 by chance


def test_swaps_take_over_where_cycles_do_not_close():
    # Each class has an odd total degree, so one pair must cross, at a rate of next to 0.
    model = build(np.repeat([[1, 1e-30], [1e-30, 1]], 21, axis=0), [2])
    H = [(i, i + 1) for i in range(0, 42, 2)]
    found = [oh.sample(model, like=H, output="counts", seed=seed) for seed in range(3)]
    for G in found:
        assert_like(H, G)
        assert sum(a < 21 <= b for a, b in listed(G)) == 1
        assert len(set(listed(G)) & set(H)) < 8


def test_a_chain_that_does_not_settle_says_so(monkeypatch):
    monkeypatch.setattr(shuffling, "_MOST_SWEEPS", 1)
    with pytest.warns(UserWarning, match="had not settled"):
        oh.sample(tiny("omni"), like=SIMPLE, seed=0)


def test_size_1000():
    model = two_blocks("omni")
    H = oh.sample(model, n_edges=6, output="counts", seed=3)
    G = oh.sample(model, like=H, output="counts", seed=0)
    assert 1000 in H.sizes and G != H
    assert_like(H, G)


@pytest.mark.parametrize("weighting", ["damped", "binary"])
def test_counts_stay_as_given_whatever_the_weighting(weighting):
    model = oh.Model(**random_parameters(0, "omni"), weighting=weighting)
    assert_like(REPEATED, oh.sample(model, like=REPEATED, seed=0))


@pytest.mark.parametrize("H", [[(0, 1)], [(0, 1)] * 3, oh.CountTensors(range(3), {})])
def test_a_hypergraph_with_no_other_like_it_comes_back(H):
    G = oh.sample(tiny("omni"), like=H, nesting="match", output="counts", seed=0)
    assert as_dict(G) == as_dict(oh.to_counts(H))


@pytest.mark.filterwarnings("ignore:.*whole")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"like": [(0, "stranger")]}, "stranger"),
        ({"like": [(0, 1, 2, 3)]}, "size 4"),
        ({"like": oh.CountTensors(range(3), {2: ([[0, 2]], [1.5])})}, r"\[0, 2\] has weight 1.5"),
        ({"like": oh.CountTensors(range(3), {2: ([[0, 2]], [1e18])})}, "memory"),
        ({"like": [(0, 1), (1, 4)]}, r"\[1, 4\] of like has rate 0"),
        ({"like": [(0, 1)], "n_edges": 5}, "n_edges"),
        ({"like": [(0, 1)], "method": "sequential"}, "method"),
    ],
)
def test_like_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        oh.sample(build(np.repeat(np.eye(2), 3, axis=0), [2, 3]), **options)
