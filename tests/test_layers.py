"""Imports run one way, as docs/architecture.md lists the layers."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "xgi_omnihype"


def listed_layers():
    listing = (ROOT / "docs/architecture.md").read_text("utf-8").split("```text\n")[1]
    return [line.split()[0] for line in listing.split("```")[0].splitlines()]


def imported_layers(path):
    depth = len(path.relative_to(PACKAGE).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            yield from [node.module.split(".")[0]] if node.module else (n.name for n in node.names)


def test_every_layer_is_listed_and_imports_only_from_below():
    layers = listed_layers()
    found = {path.stem for path in PACKAGE.iterdir() if path.suffix in ("", ".py")}
    assert {name for name in found if not name.startswith("__")} == set(layers)
    for rank, layer in enumerate(layers):
        for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
            upward = set(imported_layers(path)) - {*layers[rank + 1 :], "__version__"}
            assert not upward, f"{path.relative_to(ROOT)} imports {upward}"


def test_the_path_of_a_fit_names_functions_that_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    steps = re.findall(r"\| `([\w/]+\.py)`: `(\w+)`", page)
    assert len(steps) > 5
    for file, function in steps:
        assert f"\ndef {function}(" in (PACKAGE / file).read_text("utf-8")
