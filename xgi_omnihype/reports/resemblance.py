"""The section of the report on how well samples from the model match the data."""

import numpy as np

from ..comparison import compare
from ..counts import listed
from ..drawing.samples import draw_comparison
from ..generators import sample
from ..model import counts_for
from .page import Section, figure, table, tag
from .subject import Subject

_HEADING = "How well samples match"
_STATISTICS = {
    "size_distribution": "hyperedge sizes",
    "degree_distribution": "node degrees",
    "projected_adjacency": "who meets whom",
    "inclusion_occurrences": "small hyperedges inside larger ones",
}
_VERDICTS = "close", "rough", "poor", "unclear"
_CLOSE, _ROUGH, _NOISY = 0.1, 0.25, 0.5
# Members drawn plus pairs projected, in a sample: five samples if light, and none if heavy.
_LIGHT, _HEAVY = 1e6, 3e7


def samples_section(subject: Subject, rng: np.random.Generator) -> Section:
    """Compare the data with samples, and those with each other to show what chance alone does."""
    model = subject.model
    sizes, expected = np.sum(model.shapes, axis=1), model.expected_counts.sum(axis=1)
    work = expected @ sizes + min(expected @ (sizes * (sizes - 1.0)), len(model.nodes) ** 2)
    given = (subject.counts[shape][1] for shape in subject.counts.shapes)
    if model.weighting != "damped" and any((values % 1).any() for values in given):
        finding = "No samples were drawn: they would be whole counts, and these weights are not."
        return Section(_HEADING, finding, [])
    if work > _HEAVY:
        finding = "No samples were drawn, since at this scale they would make the report slow."
        advice = tag(
            "p", "To compare them yourself, run ", tag("code", "compare(H, sample(model))")
        )
        return Section(_HEADING, finding, [advice])
    samples = [sample(model, output="counts", seed=rng) for _ in range(5 if work < _LIGHT else 2)]
    comparison = compare(counts_for(model, subject.H, plain=True), *samples)
    distances, noise = comparison.distances.mean(), compare(*samples).distances.mean()

    rows, named = [], {verdict: list[str]() for verdict in _VERDICTS}
    for key, words in _STATISTICS.items():
        if not getattr(comparison, key).to_numpy().any():
            continue  # Nothing of the kind is anywhere, as with inclusions in a graph.
        verdict = _VERDICTS[np.searchsorted((_CLOSE, _ROUGH), distances[key] - noise[key])]
        if verdict == "close" and noise[key] > _NOISY:
            verdict = "unclear"
        named[verdict].append(words)
        rows.append((words, f"{distances[key]:.2f}", f"{noise[key]:.2f}", verdict))
    clauses = [f"{verdict} on {listed(words)}" for verdict, words in named.items() if words]
    finding = f"The match between samples and the data is {'; '.join(clauses)}."
    text = (
        f"The model drew {len(samples)} new hypergraphs. A distance runs from 0 (the "
        "same) to 1. Chance alone keeps even two samples apart, so a match counts as close if the "
        f"data are at most {_CLOSE} further away than that, and as rough up to {_ROUGH}. It is "
        f"unclear where the samples themselves are over {_NOISY} apart."
    )
    if model.weighting in ("damped", "binary"):
        text += f" The data's counts are {model.weighting} here, as they were in the fit."
    if not model.is_plain:
        text += " Each distance is the mean over the roles."
    parts = [
        tag("p", text),
        table(("statistic", "data to sample", "sample to sample", "match"), rows),
        figure(
            "In a good match the adjacency is symmetric, and dashed lines follow solid ones.",
            draw_comparison,
            comparison,
            subject.captioned,
        ),
    ]
    return Section(_HEADING, finding, parts)
