import copy
import dataclasses
import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from xgi_omnihype.counts import (
    CountTensors,
    are_roles_disjoint,
    canonical_order,
    reweighted,
    with_roles,
    without_roles,
)


def small():
    return CountTensors("abcd", {2: ([[1, 0], [2, 3]], [0.5, math.e])}, {3: [[3, 1, 0]]})


@pytest.mark.parametrize(("n_nodes", "size"), [(3, 2), (9, 4), (70_000, 3), (70_000, 9), (300, 60)])
def test_rows_are_sorted_and_repeats_add_up(n_nodes, size):
    rng = np.random.default_rng(size)
    # Rows share their lowest nodes, so they differ only past the first packed key.
    common = np.arange(size - 2)
    pool = rng.choice(np.arange(size - 2, n_nodes), min(n_nodes - size + 2, 12), replace=False)
    rows = [rng.permutation([*common, *rng.choice(pool, 2, replace=False)]) for _ in range(200)]
    rows += [rng.choice(n_nodes, size, replace=False) for _ in range(50)]
    values = rng.integers(0, 4, len(rows))
    expected = Counter()
    for row, value in zip(rows, values, strict=True):
        expected[tuple(sorted(row))] += value
    expected = sorted((+expected).items())

    counts = CountTensors(range(n_nodes), {size: (rows, values)})
    members, found = counts[size]
    assert list(zip(map(tuple, members), found, strict=True)) == expected
    assert (members.dtype, found.dtype, members.flags.c_contiguous) == (np.int32, np.float64, True)
    assert (counts.n_edges, counts.total) == (len(expected), values.sum())


def test_it_is_immutable_and_leaves_the_callers_arrays_alone():
    members, values = np.array([[0, 1]], dtype=np.int32), np.array([2.0])
    counts = CountTensors("ab", {2: (members, values)})
    members[0, 0], values[0] = 1, 9
    assert [array.tolist() for array in counts[2]] == [[[0, 1]], [2.0]]
    for twin in (small(), pickle.loads(pickle.dumps(small())), copy.deepcopy(small())):
        assert twin == small()
        assert not any(array.flags.writeable for array in (*twin[2], twin.masked[3]))
    with pytest.raises(AttributeError):
        counts.nodes = ()


def test_equality_sees_nodes_counts_and_masks():
    tensors = {2: small()[2]}
    assert small() != CountTensors("abce", tensors, small().masked)
    assert small() != CountTensors("abcd", tensors, {3: [[0, 1, 2]]})
    assert small() != reweighted(small(), "binary")


def test_sizes_are_those_with_a_hyperedge_or_a_masked_entry():
    assert small().sizes == (2, 3)
    assert small()[3][0].shape == (0, 3)
    assert CountTensors("abc", {2: ([[0, 1]], [0]), 3: ([], [])}).sizes == ()
    with pytest.raises(KeyError, match="size 4"):
        small()[4]


@pytest.mark.parametrize(
    ("nodes", "tensors", "masked", "message"),
    [
        ("aab", {}, None, "'a' is repeated"),
        ("abc", {1: ([[0]], [1])}, None, "at least 2"),
        ("abc", {2: ([[0, 1, 2]], [1])}, None, "n×2"),
        ("abc", {2: ([[0.5, 1]], [1])}, None, "whole numbers"),
        ("abc", {2: ([[0, 3]], [1])}, None, "from 0 to 2"),
        ("abc", {2: ([[0, 2**32 + 1]], [1])}, None, "from 0 to 2"),
        ("abc", {2: ([[1, 1]], [1])}, None, "twice"),
        ("abc", {2: ([[0, 1]], [1, 2])}, None, "1 rows"),
        ("abc", {2: ([[0, 1]], [math.nan])}, None, "finite"),
        ("abc", {2: ([[0, 1], [1, 0]], [1e308, 1e308])}, None, "add up"),
        ("abc", {2: ([[0, 1]], [1])}, {2: [[1, 0]]}, "both masked and observed"),
    ],
)
def test_bad_tensors_are_refused(nodes, tensors, masked, message):
    with pytest.raises(ValueError, match=message):
        CountTensors(nodes, tensors, masked)


@pytest.mark.parametrize(
    ("weighting", "expected"),
    [("damped", [0.5, 2]), ("binary", [1, 1]), ("raw", [0.5, math.e]), ("robust", [0.5, math.e])],
)
def test_reweighting_keeps_members_and_mask(weighting, expected):
    counts = reweighted(small(), weighting)
    assert counts[2][1] == pytest.approx(expected)
    assert counts[2][0].tolist() == [[0, 1], [2, 3]]
    assert counts.masked[3].tolist() == [[0, 1, 3]]


def test_canonical_order_ignores_the_given_order():
    Team = dataclasses.make_dataclass("Team", ["members"], frozen=True)
    ids = [np.int64(-1), 2, 2.5, 10**30, "10", "2", (1, "a"), ("a", 1), frozenset("ab")]
    ids += [frozenset("ac"), Team(frozenset("xy")), Team(frozenset("xz")), None, b"2"]
    for seed in range(5):
        given = random.Random(seed).sample(ids, len(ids))
        assert [repr(given[i]) for i in canonical_order(given)] == list(map(repr, ids))


def mail(masked=None):
    tensors = {
        (1, 2): ([[2, 1, 0], [2, 0, 1], [0, 2, 0]], [1, 2, 5]),
        (2, 0): ([[1, 0]], [4]),
        (1, 1): ([[1, 0], [0, 1], [3, 3]], [1, 2, 7]),
    }
    return CountTensors("abcd", tensors, masked, roles=["tail", "head"])


def as_dict(counts):
    return {
        (d, tuple(row)): value
        for d in counts
        for row, value in zip(*(array.tolist() for array in counts[d]), strict=True)
    }


def test_each_role_is_a_set_of_its_own():
    counts = mail()
    assert (counts.shapes, counts.sizes) == (((1, 1), (2, 0), (1, 2)), (2, 3))
    assert as_dict(counts) == {
        ((1, 1), (0, 1)): 2,
        ((1, 1), (1, 0)): 1,
        ((1, 1), (3, 3)): 7,
        ((2, 0), (0, 1)): 4,
        ((1, 2), (0, 0, 2)): 5,
        ((1, 2), (2, 0, 1)): 3,
    }
    assert "roles tail and head" in repr(counts)
    assert not are_roles_disjoint(counts)
    with pytest.raises(TypeError, match="roles"):
        counts[2]


def test_roles_survive_pickling_and_reweighting():
    counts = mail({(1, 1): [[2, 0]]})
    assert pickle.loads(pickle.dumps(counts)) == counts != mail()
    binary = reweighted(counts, "binary")
    assert (binary.roles, binary.total, list(binary.masked)) == (counts.roles, 6, [(1, 1)])


@pytest.mark.parametrize(
    ("tensors", "roles", "words"),
    [
        ({2: ([[0, 1]], [1])}, ["a", "b"], "one size for each"),
        ({(1, 1): ([[0, 1]], [1])}, [], "one size for each"),
        ({(1, 0): ([[0]], [1])}, ["a", "b"], "at least 2"),
        ({(1, 2): ([[0, 1, 1]], [1])}, ["a", "b"], "twice in one role"),
        ({}, ["a", "a"], "distinct"),
    ],
)
def test_bad_shapes_are_refused(tensors, roles, words):
    with pytest.raises(ValueError, match=words):
        CountTensors("abc", tensors, roles=roles)


def test_roles_come_off_and_types_go_on():
    plain = without_roles(mail())
    assert as_dict(plain) == {(2, (0, 1)): 7, (2, (0, 2)): 5, (3, (0, 1, 2)): 3}
    typed = with_roles(plain, np.array([1, 0, 1, 0]), ["x", "y"])
    assert as_dict(typed) == {((1, 1), (1, 0)): 7, ((0, 2), (0, 2)): 5, ((1, 2), (1, 0, 2)): 3}
    assert are_roles_disjoint(typed)
    assert without_roles(typed) == plain
