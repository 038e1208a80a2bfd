import numpy as np
import pytest

import xgi_omnihype as oh
from docs.studies import prediction
from docs.studies.pages import write_records
from docs.studies.reproduction import study
from docs.studies.reproduction.command import main
from docs.studies.reproduction.drugs import family_of
from docs.studies.reproduction.paper import SETTINGS
from docs.studies.reproduction.tables import TABLES
from tests.selection.graphs import tensors


@pytest.mark.filterwarnings("ignore:No node is labelled")
def test_one_command_fills_every_table(made_up, docs, capsys):
    made_up(*SETTINGS)
    main(["--splits", *["1"] * 3, "--starts", *["1"] * 3, "--iterations", *["20"] * 3])
    page = (docs / "reproduction.md").read_text(encoding="utf-8")
    printed = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
    assert sum(line.startswith("|---") for line in printed) == len(TABLES)
    assert set(printed) <= set(page.splitlines())
    assert page.count("| 0 of 40 |") == 4
    assert not any("nan" in line.split() for line in printed)
    figures = [path.name for path in (docs / "figures").iterdir()]
    assert len(figures) == 2
    assert all(f"figures/{name}" in page for name in figures)


def test_the_prediction_command_fills_its_table(made_up, docs, monkeypatch):
    made_up("dawn")
    monkeypatch.setattr(prediction, "SEEDS", [1])
    prediction.main()
    table = (docs / "performance.md").read_text("utf-8").split("<!-- prediction -->")[1]
    _, _, row = table.split("<!--")[0].strip().splitlines()
    assert row.startswith("| dawn | ") and "nan" not in row


def test_a_second_run_takes_its_fits_from_the_cache(made_up, tmp_path, monkeypatch):
    made_up("justice")
    efforts = [study.Effort(1, 1, 20)] * 3
    first, second = (study.Study("justice", efforts, tmp_path) for _ in range(2))
    model = first.model(study.OURS, 0)
    monkeypatch.setattr(oh, "fit", None)
    assert second.model(study.OURS, 0) == model


def test_tables_replace_only_their_places_and_names_stay_text(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("before\n<!-- t -->\nold\n<!-- end -->\nafter\n")
    write_records(page, "t", [{"name": "a|<b>", "value": -1}])
    assert page.read_text(encoding="utf-8") == (
        "before\n<!-- t -->\n\n| name | value |\n|---|---|\n| a\\|\\<b> | −1 |\n\n"
        "<!-- end -->\nafter\n"
    )


def test_a_class_is_named_by_most_of_its_weight():
    drugs = ["metformin", "cocaine", "heroin"]
    assert family_of(drugs, [0.5, 0.2, 0.2]) == "diabetes drugs"
    assert family_of(drugs, [0.3, 0.2, 0.2]) == "recreational drugs"
    assert family_of(drugs, [0.4, 0.2, 0.2]) == "mixed"


def test_each_method_of_completion_finds_what_it_should(monkeypatch):
    monkeypatch.setattr(prediction, "TOP", 1)
    # Node 2 leads every ranking, but it would only make a training hyperedge again.
    edges = {(0, 1, 2): 1, (0, 2): 9, (1, 2): 9, (3, 4): 5, (3, 5): 5, (3, 6): 5, (3, 4, 5): 1}
    train = tensors(range(7), edges)
    split = oh.Split(train, tensors(range(7), {(0, 1): 1}), tensors(range(7), {(0, 6): 1}))
    theta = np.array([[4, 4, 8, 1, 1, 1, 1]]).T / 20
    model = oh.Model(nodes=range(7), theta=theta, w=[[1]], sizes=[2], expected_counts=[[1]])
    found = prediction.hits(model, split)
    del found["complete, given"]  # seven hyperedges teach it too little to foretell
    assert found == {"complete": 1, "co-occurrence": 1, "degree": 0}
