"""What `fit` and `describe` write and print about a model."""

import dataclasses
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import xgi_omnihype as oh

from ..readwrite.formats.hif import write_hif
from ..reports.refits import default_runs
from ..selection.refits import has_other_prior, missing_attributes
from ..support.notices import counted
from .messages import printable
from .outputs import check_outputs, is_stdout, text_output, write_frame, write_memberships
from .summary import model_summary

_FILES = "memberships", "hif", "model", "report", "levels", "describe_classes", "class_mixing"


@dataclasses.dataclass(frozen=True)
class Results:
    """The files that were asked for, and the options that shape them."""

    memberships: str | None = None
    hif: str | None = None
    model: str | None = None
    report: str | None = None
    levels: str | None = None
    describe_classes: str | None = None
    class_mixing: str | None = None
    by: Sequence[str] | None = None
    lift: bool = False
    roles: Sequence[str] | None = None
    flat: bool = False
    stability: int | None = None
    name_classes: Sequence[tuple[int | str, str]] = ()

    def check(self, *sources: str | None) -> None:
        """Refuse, before any work, what could not be written or would have no effect."""
        for source in sources:
            check_outputs(source, **{name: getattr(self, name) for name in _FILES})
        if (self.lift or self.roles) and not self.class_mixing:
            option = "--lift" if self.lift else "--roles"
            raise ValueError(
                f"{option} is for the table of --class-mixing CSV, but none was given."
            )
        if self.flat and not self.hif:
            raise ValueError("--flat is for the attributes of --hif JSON, but none was given.")

    def write(self, model: oh.Model, H: Any, file: str, fit_options: dict[str, Any]) -> None:
        """Write the files, and print a summary. `fit_options` are for any refits."""
        # The model is the costly result, so it is kept before anything else can fail.
        if self.model:
            oh.save(model, self.model)
        if self.name_classes:
            model = oh.name_classes(model, dict(self.name_classes))
            if self.model:
                oh.save(model, self.model)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Left out")  # Reading H the first time has said so.
            stays = self._stability(model, H, fit_options)
            self._write_tables(model, H, stays)
            if self.hif:
                oh.annotate(H, model, flat=self.flat)
                with text_output(self.hif) as stream:
                    write_hif(H, stream)
            if self.report:
                refits = "auto" if self.stability is None else self.stability
                oh.report(
                    model, H, self.report, by=self.by, stability=refits if stays is None else stays
                )
            n_edges = oh.to_counts(H, model.weight, model.max_size).n_edges
            summary = model_summary(model, H, self.by, stays)
        print(
            f"{printable(file)}: {counted(H.num_nodes, 'node')}, {counted(n_edges, 'edge')}",
            summary,
            sep="\n",
            file=sys.stderr if any(is_stdout(getattr(self, x)) for x in _FILES) else sys.stdout,
        )

    def _stability(self, model: oh.Model, H: Any, fit_options: dict[str, Any]) -> Any:
        """A report's refits are made here too, since only we know the options of the fit."""
        n_runs = self.stability
        is_repeatable = "prior" in fit_options or not has_other_prior(model)
        if n_runs is None and self.report and is_repeatable and not missing_attributes(model, H):
            n_runs = default_runs(model, oh.to_counts(H, model.weight, model.max_size))
        return oh.stability(model, H, n_runs, **fit_options) if n_runs else None

    def _write_tables(self, model: oh.Model, H: Any, stays: Any) -> None:
        labels, asked = model.labels.tolist(), stays is not None and self.stability
        if self.memberships:
            shares = model.memberships.to_numpy().tolist()
            extra: dict[str, list[Any]] = {}
            if model.names:
                names = [*model.class_names, ""]
                extra["class_name"] = [names[c] for c in labels]
            if asked:
                extra["stability"] = stays.tolist()
            write_memberships(self.memberships, model.nodes, labels, shares, extra)
        if self.levels:
            write_frame(self.levels, model.levels)
        if self.describe_classes:
            table = oh.describe_classes(model, H, self.by)
            if asked:
                means = stays.groupby(labels).mean().reindex(range(model.n_classes))
                table.insert(4, "stability", means.to_numpy(), allow_duplicates=True)
            write_frame(self.describe_classes, table)
        if self.class_mixing:
            by_text = {str(role): role for role in model.roles}
            roles: Any = self.roles and tuple(by_text.get(text, text) for text in self.roles)
            write_frame(self.class_mixing, oh.class_mixing(model, H, self.lift, roles=roles))
