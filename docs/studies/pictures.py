"""Redraw the pictures of the README, gallery and tutorials."""

import base64
import io
import os
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import nbclient
import nbformat
import networkx as nx
from PIL import Image

import xgi_omnihype as oh

from .pages import DOCS

IMAGES = DOCS / "figures"
TUTORIALS = DOCS.parent / "tutorials"

STRUCTURES = {
    "assortative": (3, "Classes that keep to themselves"),
    "core-periphery": (3, "A core and its peripheries"),
    "disassortative": (4, "Classes that meet other classes"),
}


def shrunk(png: bytes) -> bytes:
    """The picture in 256 colours, which takes about a third of the bytes."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    small = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=200).save(small, "png", optimize=True)
    return small.getvalue()


def save(name: str, dpi: int = 90) -> None:
    """Write the current figure to the manual's figures."""
    png = io.BytesIO()
    plt.savefig(png, dpi=dpi, bbox_inches="tight", facecolor="white")
    plt.close()
    (IMAGES / f"{name}.png").write_bytes(shrunk(png.getvalue()))


def readme() -> None:
    """What a fit finds in each of the three planted structures."""
    _, axes = plt.subplots(1, 3, figsize=(11, 3.9), layout="constrained")
    for ax, (structure, (n_classes, title)) in zip(axes, STRUCTURES.items(), strict=True):
        overlap = 0.15 if structure == "assortative" else 0
        H = oh.planted_hypergraph(
            42,
            n_classes,
            structure=structure,
            overlap=overlap,
            sizes={2: 1, 3: 8, 4: 8},
            n_edges=2500,
            seed=1,
        )
        oh.draw_hypergraph(oh.fit(H, n_classes, seed=0), H, node_labels=False, max_edges=36, ax=ax)
        ax.get_legend().remove()
        ax.set_xlabel("")
        ax.set_title(title, fontsize=13)
    save("readme", dpi=130)


def gallery() -> None:
    """One picture for each function, as the manual calls it."""
    G = nx.les_miserables_graph()
    novel = oh.fit(G, seed=0)
    H = oh.planted_hypergraph(
        120,
        4,
        structure="core-periphery",
        sizes={2: 16, 3: 4, 4: 2, 5: 1},
        degree_exponent=3,
        seed=0,
    )
    model, split = oh.fit(H, seed=0), oh.holdout(H, seed=0)
    omni, strict = (
        oh.evaluate(oh.fit(split.train, 4, variant=v, seed=0), split) for v in ("omni", "strict")
    )
    comparison = oh.compare(H, *(oh.sample(model, seed=seed) for seed in range(5)))
    mail = oh.planted_hypergraph(90, 3, structure="disassortative", directed=True, seed=0)
    events = oh.planted_timeline(200, 3, 10, split=4, mixing=[0.1] * 7 + [0.6] * 3, seed=0)
    pictures = {
        oh.draw_timeline: (oh.fit_timeline(events, seed=0),),
        oh.draw_levels: (novel, G),
        oh.draw_flows: (oh.fit(mail, seed=0), mail),
        oh.draw_hypergraph: (novel, G),
        oh.draw_top_nodes: (novel,),
        oh.draw_memberships: (model,),
        oh.draw_projected_adjacency: (model, H),
        oh.draw_class_mixing: (model, H),
        oh.draw_affinity: (model,),
        oh.draw_disassortativity: (model, H),
        oh.draw_communities: (model, H),
        oh.draw_w: (model,),
        oh.draw_rates: (model,),
        oh.draw_search: (model,),
        oh.draw_convergence: (model,),
        oh.draw_relative_gain: (omni, strict),
        oh.draw_comparison: (comparison, model),
    }
    for draw, arguments in pictures.items():
        draw(*arguments, **({"lift": True} if draw is oh.draw_class_mixing else {}))
        save(draw.__name__.replace("_", "-"))


def tutorial(path: Path) -> None:
    """Run a notebook, and save it with its new outputs."""
    notebook = nbformat.read(path, as_version=4)
    os.environ["TQDM_DISABLE"] = "1"  # a slow machine would save a progress bar
    os.environ.pop("MPLBACKEND", None)  # or the figures would not be inline
    with tempfile.TemporaryDirectory() as folder:
        nbclient.execute(notebook, cwd=folder, record_timing=False)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                output.data["image/png"] = base64.b64encode(shrunk(base64.b64decode(png))).decode()
    nbformat.write(notebook, path)


def main() -> None:
    readme()
    gallery()
    for path in sorted(TUTORIALS.glob("*.ipynb")):
        tutorial(path)
