"""DataFrames and AnnData objects as the library's tables."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ._cells import as_frame, merge_cells
from ._native import InputError


@runtime_checkable
class AnnDataLike(Protocol):
    """What is used of `anndata.AnnData`, which need not be installed."""

    @property
    def obs(self) -> Any: ...

    def to_df(self, layer: str | None = None) -> pd.DataFrame: ...


@runtime_checkable
class PolarsLike(Protocol):
    """What is used of `polars.DataFrame`, which need not be installed."""

    def get_columns(self) -> Sequence[Any]: ...


Frame: TypeAlias = pd.DataFrame | PolarsLike
Data: TypeAlias = Frame | AnnDataLike | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# Each header, with its doubles or the text of its cells.
Columns: TypeAlias = list[tuple[str, bytes | list[str]]]
# The keys as JSON, and each frame with a JSON pointer to its place among them.
Tables: TypeAlias = tuple[str, list[tuple[str, Columns]]]

_TIME = re.compile(r"(?:time\D*|zt|ct|hours?|days?|minutes?)", re.IGNORECASE)


class Experiment:
    """A table with settings of its own: the keys of an `[[experiment]]` in a study file.

    For AnnData, `times` may name a column of `obs`, `gene_column` one of `var`, and `layer` picks a layer.
    `samples` may be a DataFrame, and for AnnData it is `obs` by default.
    """

    def __init__(self, data: Data, **keys: object) -> None:
        self.data = data
        self.keys = keys


def gather(
    experiments: Mapping[str, Data | Experiment], study_keys: Mapping[str, object], by: object = None
) -> Tables:
    keys = dict(study_keys)
    frames: list[tuple[str, Columns]] = []

    def hand_over(own: dict[str, object], key: str, pointer: str, name: str) -> None:
        frame = own.get(key)
        if isinstance(frame, pd.DataFrame | PolarsLike):
            frames.append((f"{pointer}/{key}/text", _columns(frame)))
            own[key] = {"name": name, "text": ""}

    # How these are read depends on the kind of table, so each experiment gets them itself.
    inherited: dict[str, object] = {
        key: keys.pop(key) for key in ("times", "layer", "gene_column") if key in keys
    }
    hand_over(keys, "samples", "", "the sheet")
    entries: list[dict[str, object]] = []
    for label, given in experiments.items():
        name, experiment = str(label), given if isinstance(given, Experiment) else Experiment(given)
        own: dict[str, object] = {**inherited, **without_none(experiment.keys), "name": name}
        place, data, layer = f'experiment "{name}"', experiment.data, own.pop("layer", None)
        if experiment.keys.get("layer") is not None and not isinstance(data, AnnDataLike):
            raise InputError(f"{place} is not an AnnData, so it has no layers")
        if isinstance(data, pd.DataFrame | PolarsLike | str | os.PathLike | list | tuple):
            own["file"] = data
        elif isinstance(data, AnnDataLike):
            genes = _gene_names(place, data, own.pop("gene_column", None)).rename("gene")
            own["file"] = _from_anndata(place, data, layer, own, {**keys, "by": by}).set_axis(genes)
            own["layout"] = "genes-in-rows"
        else:
            raise TypeError(f"{place} is a {type(data).__name__}, not a DataFrame, an AnnData or a path")
        hand_over(own, "file", f"/experiment/{len(entries)}", f'table "{name}"')
        hand_over(own, "samples", f"/experiment/{len(entries)}", "the sheet")
        entries.append(own)
    return to_json({**keys, "experiment": entries}), frames


def _columns(frame: Frame) -> Columns:
    """The frame's cells as they stand. An index comes first, unless it is the one that pandas makes itself."""
    if not isinstance(frame, pd.DataFrame):
        return [(column.name, _cells(pd.Series(column.to_list()))) for column in frame.get_columns()]
    index, names = frame.index, frame.index.names
    columns = [(header, _cells(frame.iloc[:, at])) for at, header in enumerate(_labels(frame.columns))]
    if None not in names:
        return [(str(name), _labels(index.get_level_values(at))) for at, name in enumerate(names)] + columns
    return columns if isinstance(index, pd.RangeIndex) else [("", _labels(index)), *columns]


def _cells(column: "pd.Series[Any]") -> bytes | list[str]:
    if is_numeric_dtype(column) and not is_bool_dtype(column):
        return column.to_numpy(dtype=np.float64, na_value=np.nan).tobytes()
    return ["NA" if missing else str(cell) for cell, missing in zip(column, column.isna(), strict=True)]


def without_none(keys: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


def to_json(keys: Mapping[str, object]) -> str:
    def plain(value: object) -> object:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
            return value.tolist()
        if isinstance(value, range):
            return list(value)
        raise TypeError(f"a {type(value).__name__} cannot be the value of a setting")

    # JSON has no NaN or infinity. As text they reach the library, which names the key that it refuses.
    return json.dumps(json.loads(json.dumps(keys, default=plain), parse_constant=str))


def _labels(index: "pd.Index[Any]") -> list[str]:
    if isinstance(index, pd.MultiIndex):
        return ["_".join(map(str, levels)) for levels in index]
    return ["" if missing else str(label) for label, missing in zip(index, index.isna(), strict=True)]


def _gene_names(place: str, data: Any, gene_column: object) -> "pd.Index[Any]":
    """The names in a column of `var`, or else its index."""
    is_index = gene_column is None or (gene_column == data.var.index.name and gene_column not in data.var)
    if not is_index and gene_column not in data.var:
        choices = ", ".join(map(str, data.var.columns)) or "none"
        raise InputError(f'{place}: var has no column "{gene_column}"\n  help: its columns are {choices}')
    names: pd.Index[Any] = pd.Index(data.var_names if is_index else np.asarray(data.var[gene_column]))
    return names


def _from_anndata(
    place: str, data: AnnDataLike, layer: object, keys: dict[str, object], study_keys: Mapping[str, object]
) -> pd.DataFrame:
    """Genes by samples. Puts `obs` in `keys` as the sample sheet, or else the times that it holds."""
    given = {**study_keys, **keys}
    if "samples" not in given and given.get("specimen") in list(data.obs.columns):
        frame, obs = merge_cells(place, data, layer, _describing(data.obs, given), given.get("values"))
    else:
        frame, obs = as_frame(place, data, layer), data.obs
    is_sheet = "samples" not in given and obs.index.is_unique and len(obs.columns) > 0
    default = "time" if "time" in obs and not given.keys() & {"samples", "time_column"} else None
    column = keys.get("times", default)
    if column is None and is_sheet:
        keys["samples"] = obs
    if not isinstance(column, str):
        return frame
    if column not in obs:
        choices = ", ".join(map(str, obs.columns)) or "none"
        raise InputError(f'{place}: obs has no column "{column}"\n  help: its columns are {choices}')
    times = pd.Series(np.asarray(obs[column]), index=frame.columns)
    if times.isna().any():
        raise InputError(f'{place}: sample "{times.index[times.isna()][0]}" has no time in obs["{column}"]')
    if is_sheet:
        keys.pop("times", None)
        keys.update(samples=obs, time_column=column)
        return frame
    if is_numeric_dtype(times):
        keys["times"] = times
        return frame
    # Labels such as ZT4 go in the headers, where the library knows how to read them.
    keys.pop("times", None)
    return frame.set_axis(pd.Index(times), axis="columns")


def _describing(obs: pd.DataFrame, keys: Mapping[str, object]) -> list[str]:
    """The columns of `obs` whose labels must stay apart when cells are merged, the specimen's first."""
    names: list[object] = []
    for key in ("specimen", "by", "where", "subject", "times", "time_column"):
        value = keys.get(key)
        if isinstance(value, str):
            names += [value, *map(str.strip, value.split(","))]
        elif isinstance(value, Mapping):
            names += value
    if not keys.keys() & {"times", "time_column"}:
        names += [name for name in obs.columns if _TIME.fullmatch(str(name))]
    by_spelling = {_folded(name): str(name) for name in reversed(list(obs.columns))}
    found = (str(name) if name in obs.columns else by_spelling.get(_folded(name)) for name in names)
    return [name for name in dict.fromkeys(found) if name is not None]


def _folded(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()
