import collections
import dataclasses
import json
import math
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from xgi_omnihype.readwrite.packing import MODEL_HEADER

FORMAT_1 = Path(__file__).with_name("model-format-1.npz")


def example(**changes):
    """The model in the format-1 fixture. No field has its default."""
    fields = {
        "nodes": [2, "2", 0.1, True, (1.0, ("é", False), ()), 10**30],
        "theta": [[0.5, 0], [0.3, 0], [0.2, 0.1], [0, 0.6], [0, 0.3], [0, 0]],
        "w": [[1, 0, 1 / 3], [0, 1, 2 / 3]],
        "sizes": [2, 3],
        "expected_counts": [[4, 2, 7], [1, 0, math.pi]],
        "variant": "semi",
        "observed": [True, True, False, True, True, False],
        "weight": "meetings",
        "weighting": "damped",
        "max_size": 3,
        "trace": [-9.5, -7.25],
        "converged": False,
        "search": pd.DataFrame(
            {"n_classes": [1, 2], "score": [-math.inf, -0.1], "chosen": [False, True]}
        ),
    }
    return oh.Model(**fields | changes)


def assert_identical(ours, theirs):
    assert ours == theirs
    for field in dataclasses.fields(oh.Model):
        assert repr(getattr(ours, field.name)) == repr(getattr(theirs, field.name))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model"


def rewrite(path, header=None, **changes):
    with np.load(FORMAT_1, allow_pickle=False) as archive:
        arrays = dict(archive) | changes
    text = json.dumps(json.loads(arrays[MODEL_HEADER].tobytes()) | (header or {}))
    arrays[MODEL_HEADER] = np.frombuffer(text.encode(), np.uint8)
    with path.open("wb") as file:
        np.savez(file, **{name: array for name, array in arrays.items() if array is not None})


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"search": None, "weight": None, "max_size": None},
        {"nodes": ["", "a\0", "\udc80", math.inf, -0.0, ()]},
    ],
)
def test_a_model_comes_back_equal_in_every_field(path, changes):
    oh.save(example(**changes), path)
    assert os.listdir(path.parent) == ["model"]
    assert_identical(oh.load(path), example(**changes))


def test_every_field_of_a_model_is_saved(path):
    zeros = np.zeros(example().theta.shape)
    labels = {"assigned": [0, 0, -1, 1, 1, -1], "other_levels": [[0] * 6]}
    model = example(known=zeros[:, 0], placed=zeros, evidence=zeros, **labels)
    oh.save(model := dataclasses.replace(model, node_names="uvwxyz", by_name=True), path)
    assert_identical(oh.load(path), model)
    with np.load(path, allow_pickle=False) as archive:
        saved = {*archive, *json.loads(archive[MODEL_HEADER].tobytes())}
    assert saved - {MODEL_HEADER, "format"} == {f.name for f in dataclasses.fields(oh.Model)}


def test_format_1_opens_for_ever():
    assert_identical(oh.load(FORMAT_1), example())


def test_format_2_opens_whole_with_one_level():
    release = pickle.loads(FORMAT_1.with_name("before-roles.pickle").read_bytes())
    model = oh.load(FORMAT_1.with_name("model-format-2.npz"))
    assert_identical(model, release["guided"])
    assert model.levels[2].tolist() == release["facts"]["guided"]["labels"]
    assert (list(model.levels), model.class_names) == ([2], release["facts"]["names"])
    assert model.known.sum() == 2 and model.terms and model.placed.any() and model.evidence.any()


def test_numpy_ids_come_back_as_the_equal_python_values(path):
    oh.save(example(nodes=[*np.arange(4), np.str_("a"), (np.float32(0.5),)]), path)
    assert repr(oh.load(path).nodes) == "(0, 1, 2, 3, 'a', (0.5,))"


@pytest.mark.parametrize("odd", [frozenset(), b"x", (1, None), collections.namedtuple("P", "x")(1)])
def test_other_ids_are_refused_before_anything_is_written(path, odd):
    with pytest.raises(TypeError, match="cannot be saved"):
        oh.save(example(nodes=[*range(5), odd]), path)
    assert not os.listdir(path.parent)


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_whole(path, monkeypatch, failure):
    def fail_midway(file, **arrays):
        file.write(b"PK")
        raise failure

    path.write_bytes(b"old")
    monkeypatch.setattr(np, "savez_compressed", fail_midway)
    with pytest.raises(type(failure)):
        oh.save(example(), path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"old", ["model"])


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_saving_keeps_links_and_permissions(path):
    path.touch(mode=0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    oh.save(example(), link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)
    assert oh.load(path) == example()


def test_a_missing_folder_is_named(path):
    with pytest.raises(FileNotFoundError, match=r"model.inner\.npz"):
        oh.save(example(), path / "inner.npz")


def test_every_truncation_is_a_clear_error(path):
    whole = FORMAT_1.read_bytes()
    for length in range(0, len(whole), 23):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"model: .*truncated"):
            oh.load(path)


def test_a_changed_byte_is_harmless_or_a_clear_error(path):
    whole, model = FORMAT_1.read_bytes(), example()
    for position in range(0, len(whole), 3):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 0x55]) + whole[position + 1 :])
        try:
            assert oh.load(path) == model
        except ValueError as error:
            assert str(error).startswith(f"{path}: ")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"header": {"format": 4, "nodes": None}}, "later version.*format 4.*Upgrade"),
        ({"header": {"nodes": [{}] * 6}}, "damaged"),
        ({"theta": None}, "damaged: it lacks 'theta'"),
        ({"theta": np.ones((6, 2))}, "damaged: .*theta"),
        ({"theta": np.array([{}])}, "pickled"),
    ],
)
def test_later_and_damaged_models_are_refused(path, changes, message):
    rewrite(path, **changes)
    with pytest.raises(ValueError, match=message):
        oh.load(path)


def test_models_and_hypergraphs_are_not_mistaken_for_each_other(tmp_path):
    np.savez(tmp_path / "edges.npz", edges=[[1, 2]])
    (tmp_path / "edges.txt").write_text("1,2,3")
    for foreign in tmp_path.iterdir():
        with pytest.raises(ValueError, match=r"not a model.*read\(path\)"):
            oh.load(foreign)
    with pytest.raises(ValueError, match=r"saved model.*load\(path\)"):
        oh.read(FORMAT_1)
