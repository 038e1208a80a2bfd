"""Descriptions, levels, names and stability on the command line."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xgi_omnihype as oh
from tests.drawing.cases import nested
from xgi_omnihype.cli import main
from xgi_omnihype.cli.outputs import write_hypergraph

DESCRIBE = "describe model.npz edges.json --node-table nodes.csv "


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, H = nested()
    oh.save(model, "model.npz")
    write_hypergraph(H, "edges.json")
    party = model.levels[2].map({0: "=left, far", 1: "right"})
    pd.DataFrame({"name": [f"N{i}" for i in H], "party": party}).to_csv("nodes.csv")
    return model, H


def test_a_saved_model_is_named_and_described(files, capsys):
    model, H = files
    options = "--by party --name-classes 0==A1 2=b --describe-classes d.csv --class-mixing m.csv "
    assert main((DESCRIBE + options + "--lift --levels l.csv --model named.npz").split()) == 0
    assert oh.load("named.npz").class_names == ["=A1", 1, "b", 3]
    table, mixing = (pd.read_csv(name, index_col=0) for name in ("d.csv", "m.csv"))
    assert table.index.tolist() == mixing.columns.tolist() == ["'=A1", "1", "b", "3"]
    assert table["party==left, far"].tolist() == [1, 0, 1, 0]
    assert table["leading_members"].str.fullmatch(r"(N\d+(, )?){5}").all()
    assert_allclose(mixing, oh.class_mixing(model, H, lift=True))
    assert pd.read_csv("l.csv", index_col=0).rename(columns=int).equals(model.levels)
    out = capsys.readouterr().out
    assert "Levels: 2, 4 and 8 classes" in out
    assert f"Class 2 (b): 10 nodes, {table['activity']['b']:.0%} of the activity" in out
    assert "party: right 100%" in out


def test_stability_joins_the_tables(capsys):
    line = "fit edges.json --seed 0 --stability 2 --memberships m.csv --describe-classes -"
    assert main(line.split()) == 0
    assert pd.read_csv("m.csv")["stability"].tolist() == [1] * 40
    said = capsys.readouterr()
    assert said.out.startswith("class,size,leading_members,share_within,activity,stability\n")
    assert "in 2 refits, 100% of the nodes stay" in said.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (DESCRIBE + "--lift", "--class-mixing CSV"),
        (DESCRIBE + "--by age", "one column 'age'"),
        (DESCRIBE + "--name-classes 7=x", "numbered from 0 to 3"),
        (DESCRIBE + "--name-classes x", "0=nurses"),
        (DESCRIBE + "--class-mixing model.npz", "--class-mixing model.npz would overwrite"),
        ("fit edges.json --by party", "--by party is no node attribute"),
        ("fit edges.json --init nodes.csv", "--init-column"),
        ("fit edges.json --init-column party", "--init CSV"),
        ("fit edges.json --init spectrum", "spectral, random, paper or a file"),
    ],
)
def test_a_mistake_is_named(line, message, capsys):
    try:
        assert main(line.split()) == 1
    except SystemExit as exit:
        assert exit.code == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == [
        "edges.json",
        "model.npz",
        "nodes.csv",
    ]


def test_a_level_is_given_back_as_the_start(files):
    assert main((DESCRIBE + "--levels l.csv").split()) == 0
    assert (
        main(["fit", "edges.json", "--init", "l.csv", "--init-column", "8", "--model", "8.npz"])
        == 0
    )
    found, given = oh.load("8.npz").labels, files[0].levels[8]
    assert len(set(zip(found, given, strict=True))) == found.nunique() == 8


def test_the_resolution_picks_a_level():
    Path("teams.txt").write_text(
        "".join(
            f"n{a} n{b}\n" * (9 if a // 6 == b // 6 else a // 12 == b // 12)
            for a in range(24)
            for b in range(a)
        )
    )
    for resolution, n_classes in ("0.1", 2), ("inf", 4):
        assert (
            main(
                f"fit teams.txt --format pairs --resolution {resolution} --seed 0 --model m".split()
            )
            == 0
        )
        assert oh.load("m").n_classes == n_classes


def test_direction_survives_every_command(capsys):
    for line in (
        "benchmark -N 45 --directed --structure disassortative --seed 0 -o mail.csv",
        "fit mail.csv --seed 0 --model m.npz --class-mixing flows.csv --hif mail.json --flat",
        "describe m.npz mail.json --class-mixing back.csv --roles head tail",
        "sample m.npz --like mail.csv --seed 0 -o drawn.csv",
        "compare mail.json drawn.csv",
    ):
        assert main(line.split()) == 0
    rows = pd.read_csv("mail.csv")
    rows["class"] = oh.load("m.npz").labels[rows["node"]].to_numpy()
    tails, heads = (rows[rows["omnihype_role"] == role] for role in ("tail", "head"))
    pairs = tails.merge(heads, on=["edge", "weight"])
    flows = pairs.pivot_table("weight", "class_x", "class_y", "sum", fill_value=0)
    assert_allclose(pd.read_csv("flows.csv", index_col=0), flows)
    assert_allclose(pd.read_csv("back.csv", index_col=0), flows.T)
    assert "omnihype_membership_2" in Path("mail.json").read_text()
    out = capsys.readouterr().out
    assert "Roles: tail and head" in out
    assert "degree distribution, head    0.000" in out
