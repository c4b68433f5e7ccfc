"""A finished analysis, and a finished comparison."""

import importlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._messages import warn_all
from ._power import Design, design_texts


@dataclass(frozen=True)
class Figure:
    """A picture that a notebook shows."""

    svg: str = field(repr=False)
    png: bytes = field(repr=False)
    pdf: bytes = field(default=b"", repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the picture. The path ends in `.svg`, `.png` or `.pdf`."""
        formats = {".svg": self.svg.encode(), ".png": self.png, ".pdf": self.pdf}
        content = formats.get(Path(path).suffix.lower())
        if content == b"":
            raise _native.InputError("the figures' font lacks a letter of this one: save it as .svg")
        if content is None:
            raise _native.InputError(f"{os.fspath(path)}: the name must end in .svg or .png, or in .pdf")
        Path(path).write_bytes(content)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_png_(self) -> bytes:
        return self.png


class Finished:
    """What an analysis and a comparison share. The tables have the columns and values of a results folder's files."""

    def __init__(self, native: _native.Results) -> None:
        self._native = native

    @cached_property
    def genes(self) -> pd.DataFrame:
        """A row for each gene, best first."""
        return _frame(self._native.table("genes"))

    @cached_property
    def experiments(self) -> pd.DataFrame:
        """Each experiment's period, phase shift, damping and noise."""
        return _frame(self._native.table("experiments"))

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each gene in each experiment."""
        return _frame(self._native.table("series"))

    @cached_property
    def samples(self) -> pd.DataFrame:
        """A row for each sample: its noise, the time that the genes give it, and its hidden factors."""
        return _frame(self._native.table("samples"))

    @cached_property
    def subjects(self) -> pd.DataFrame:
        """How early or late each subject's clock is. It is empty unless subjects gave several samples."""
        return _frame(self._native.table("subjects"))

    @cached_property
    def skipped(self) -> pd.DataFrame:
        """The input rows that were dropped or merged, and why."""
        return _frame(self._native.table("skipped"))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The settings, thresholds and counts of `summary.json`."""
        return dict(json.loads(self._native.summary()))

    @property
    def design(self) -> str:
        """The design in one line, with what was merged and allowed for."""
        return self._native.design()

    @property
    def notes(self) -> list[str]:
        """What was guessed or defaulted while reading the input."""
        return list(self.summary["notes"])

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the results."""
        return list(self.summary["warnings"])

    @property
    def gene_sets(self) -> pd.DataFrame | None:
        """A row for each gene set, best first, once `enrich` has tested some."""
        columns = self._native.table("gene_sets")
        return _frame(columns) if columns else None

    def add_aliases(self, aliases: str | os.PathLike[str]) -> None:
        """Gives the genes the other names in a table of aliases, for gene sets, figures and the report."""
        self._native = self._native.with_aliases(os.fspath(aliases))
        for table in ("genes", "differences", "rhythms", "by_condition", "interactions"):
            self.__dict__.pop(table, None)

    def enrich(
        self,
        sets: str | os.PathLike[str] | Mapping[str, Iterable[str]],
        *,
        aliases: str | os.PathLike[str] | None = None,
    ) -> pd.DataFrame:
        """Finds the gene sets that are rich in periodic genes, or whose genes peak together.

        In a comparison, also those that lose, gain or shift their rhythms.

        `sets` is a GMT file, or a dict of sets' names to their genes. The table stays as `gene_sets`,
        and `save` puts it in the folder and the report. `aliases` goes to `add_aliases` first.
        """
        if aliases is not None:
            self.add_aliases(aliases)
        self._native, warnings = self._native.enriched(
            _gene_lists(sets) if isinstance(sets, Mapping) else os.fspath(sets)
        )
        warn_all(warnings)
        return _frame(self._native.table("gene_sets"))

    def power(self, times: Design | Iterable[Design]) -> pd.DataFrame:
        """What planned designs would find, with this study's noise and rhythms.

        `times` is a design or a list of them. Each lists every sample's time, or is text such as
        `"0:20:4x3"`: from 0 to 20 in steps of 4, with three samples at each.
        """
        columns, _, warnings = self._native.power(design_texts(times))
        warn_all(warnings)
        return _frame(columns)

    def plot_power(self, times: Design | Iterable[Design]) -> Figure:
        """Draws each design's `power` against the fold swing."""
        _, picture, warnings = self._native.power(design_texts(times))
        warn_all(warnings)
        return Figure(*picture)

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Writes a results folder, as the command does."""
        warn_all(self._native.save(os.fspath(folder), report))

    def plot(self, gene: str) -> Figure:
        """Draws a gene's data and fitted curves. An alias will do."""
        return Figure(*self._native.plot(str(gene)))

    def plot_genes(
        self,
        genes: Iterable[str] = (),
        *,
        heatmap: bool = False,
        folded: bool = False,
        dark: str | None = None,
        width: float | None = None,
        conditions: Iterable[str] = (),
        means: bool = False,
        colours: Iterable[str] = (),
        labels: Iterable[str] = (),
        upright: bool = False,
    ) -> Figure:
        """Draws several genes in one figure, with the conditions overlaid.

        Args:
            genes: Names or aliases. For a heatmap, the default is those that are called periodic.
            heatmap: Whether to draw a heatmap in place of the curves.
            folded: Whether to fold the samples onto one cycle, less their trends and levels.
            dark: The hours of darkness to shade, such as `"12:24"`.
            width: In millimetres. By default 88 for a small figure, and else 180.
            conditions: Those of a comparison to draw. By default, all.
            means: Whether to draw the mean of each time with its standard error, in place of the samples.
            colours: One for each condition that is drawn, such as `"red"` or `"#0072b2"`.
            labels: What to call each condition that is drawn.
            upright: Whether to set the names upright, as for proteins, and not in italics.
        """
        settings = {"heatmap": heatmap, "folded": folded, "dark": dark, "width": width}
        lists = {"conditions": _texts(conditions), "colours": _texts(colours), "labels": _texts(labels)}
        settings_text = json.dumps({**settings, **lists, "means": means, "upright": upright})
        return Figure(*self._native.plot_genes(_texts(genes), settings_text))


class Result(Finished):
    """What `run` and `load` return."""

    def to_arviz(self) -> Any:
        """The draws of `period`, `phase_shift`, `damping` and `noise`, by chain, draw and experiment.

        Only the paper's model has chains.
        Phase shifts are unwrapped about their circular mean, so that ArviZ's means and diagnostics hold at ±π.
        Returns an `InferenceData`, or from ArviZ 1.0 on a `DataTree`.
        """
        try:
            arviz, xarray = importlib.import_module("arviz"), importlib.import_module("xarray")
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("to_arviz needs ArviZ: pip install arviz") from error
        draws, names = (
            _frame(self._native.table("draws")),
            _frame(self._native.table("experiments"))["experiment"].tolist(),
        )
        if draws.empty:
            raise ValueError('the robust model has no chains: see `experiments`, or run with model="paper"')
        chains = draws["chain"].nunique()
        shape = {"chain": range(chains), "draw": range(len(draws) // chains), "experiment": names}
        variables = {}
        for parameter in ("period", "phase_shift", "damping", "noise"):
            values = draws[[f"{parameter}.{name}" for name in names]].to_numpy()
            if parameter == "phase_shift":
                centre = np.angle(np.exp(1j * values).mean(axis=0))
                values = values - 2 * np.pi * np.round((values - centre) / (2 * np.pi))
            variables[parameter] = (list(shape), values.reshape(chains, -1, len(names)))
        posterior = xarray.Dataset(variables, coords=shape)
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(posterior=posterior)
        return xarray.DataTree.from_dict({"posterior": posterior})

    def __repr__(self) -> str:
        counts = self.summary["counts"]
        return f"<cophase.Result: {counts['periodic']:,} of {counts['genes']:,} genes cycle>"


class DiffResult(Finished):
    """What `diff` and `load_diff` return."""

    @cached_property
    def differences(self) -> pd.DataFrame:
        """A row for each gene in each two conditions that were compared, clearest first."""
        return _frame(self._native.table("differences"))

    @cached_property
    def interactions(self) -> pd.DataFrame | None:
        """With two factors, a row for each gene, the clearest interaction first."""
        columns = self._native.table("interactions")
        return _frame(columns) if columns else None

    @cached_property
    def rhythms(self) -> pd.DataFrame:
        """A row for each gene in each condition."""
        return _frame(self._native.table("rhythms"))

    @cached_property
    def by_condition(self) -> pd.DataFrame:
        """A row for each gene, with its amplitude, peak time, q-value, level and class in each condition."""
        return _frame(self._native.table("by_condition"))

    @cached_property
    def wells(self) -> pd.DataFrame:
        """Where wells are compared, a row for each, with its own period. It is empty otherwise."""
        return _frame(self._native.table("wells"))

    @cached_property
    def conditions(self) -> pd.DataFrame:
        """Each condition's whole clock against the reference's, and its count of each class."""
        return _frame(self._native.table("conditions"))

    def __repr__(self) -> str:
        differs = self.genes["differs"]
        return f"<cophase.DiffResult: {differs.sum():,} of {len(differs):,} genes differ in rhythm>"


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens a results folder. The input files are not needed."""
    return Result(_native.load(os.fspath(folder)))


def load_diff(folder: str | os.PathLike[str]) -> DiffResult:
    """Opens the results folder of a comparison."""
    return DiffResult(_native.load_diff(os.fspath(folder)))


def _texts(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _gene_lists(sets: Mapping[str, Iterable[str]]) -> list[tuple[str, list[str]]]:
    for name, genes in sets.items():
        if isinstance(genes, str) or not isinstance(genes, Iterable):
            raise _native.InputError(f"the set {name!r} must be a list of genes, not {type(genes).__name__}")
    return [(str(name), [str(gene) for gene in genes]) for name, genes in sets.items()]


def _frame(columns: list[tuple[str, str, list[Any]]]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(values, dtype=kind) for name, kind, values in columns})
