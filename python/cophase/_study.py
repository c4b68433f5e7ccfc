"""DataFrames and AnnData objects as the library's tables."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_integer_dtype, is_numeric_dtype

from ._native import InputError


@runtime_checkable
class AnnDataLike(Protocol):
    """What is used of `anndata.AnnData`, which need not be installed."""

    @property
    def obs(self) -> Any: ...

    def to_df(self, layer: str | None = None) -> pd.DataFrame: ...


Data: TypeAlias = pd.DataFrame | AnnDataLike | str | os.PathLike[str]


class Experiment:
    """A table with settings of its own: the keys of an `[[experiment]]` in a study file.

    For AnnData, `times` may name a column of `obs`, and `layer` picks a layer in place of `X`.
    """

    def __init__(self, data: Data, **keys: object) -> None:
        self.data = data
        self.keys = keys


@dataclass
class Tables:
    """A study in the form that the native module takes."""

    keys: str
    matrices: list[tuple[str, list[str], list[str], bytes]]
    warnings: list[str]


def gather(experiments: Mapping[str, Data | Experiment], study_keys: Mapping[str, object]) -> Tables:
    keys = dict(study_keys)
    # How these are read depends on the kind of table, so each experiment gets them itself.
    inherited: dict[str, object] = {
        key: keys.pop(key) for key in ("times", "layer", "gene_column") if key in keys
    }
    entries, tables = [], Tables("", [], [])
    for label, given in experiments.items():
        name, experiment = str(label), given if isinstance(given, Experiment) else Experiment(given)
        own: dict[str, object] = {**inherited, **without_none(experiment.keys), "name": name}
        place, data, layer = f'experiment "{name}"', experiment.data, own.pop("layer", None)
        if experiment.keys.get("layer") is not None and not isinstance(data, AnnDataLike):
            raise InputError(f"{place} is not an AnnData, so it has no layers")
        if isinstance(data, pd.DataFrame):
            frame = _numbers(place, _named_rows(place, data, own.pop("gene_column", None)), tables.warnings)
        elif isinstance(data, AnnDataLike):
            frame = _from_anndata(place, data, layer, own)
        elif isinstance(data, str | os.PathLike):
            entries.append({**own, "file": data})
            continue
        else:
            raise TypeError(f"{place} is a {type(data).__name__}, not a DataFrame, an AnnData or a path")
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan).tobytes(order="C")
        tables.matrices.append((name, _labels(frame.index), _labels(frame.columns), values))
        entries.append(own)
    if 0 < len(tables.matrices) < len(entries):
        # The library would put the tables first, and the first experiment sets the clock of peak times.
        raise InputError("give every experiment as a table, or every one as a path")
    tables.keys = to_json({**keys, "experiment": entries})
    return tables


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


def _named_rows(place: str, frame: pd.DataFrame, gene_column: object) -> pd.DataFrame:
    """Gene names are the index, unless that only numbers the rows and the first column is text."""
    if gene_column is not None:
        if gene_column not in frame.columns:
            raise InputError(f'{place} has no column "{gene_column}"')
        return frame.set_index([gene_column])
    numbered = is_integer_dtype(frame.index) and frame.index.name is None
    if numbered and frame.shape[1] > 0 and not is_numeric_dtype(frame.dtypes.iloc[0]):
        return frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]))
    return frame


def _numbers(place: str, frame: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Leaves out the columns that hold no number. A column of numbers and text together is an error."""
    kept, annotations = {}, []
    for position, (header, cells) in enumerate(frame.items()):
        if is_numeric_dtype(cells) and not is_bool_dtype(cells):
            kept[position] = cells.to_numpy(dtype=np.float64, na_value=np.nan)
            continue
        numbers = pd.to_numeric(cells.astype(str), errors="coerce").to_numpy(np.float64, na_value=np.nan)
        wrong = np.flatnonzero(np.isnan(numbers) & cells.notna().to_numpy())
        if wrong.size == 0:
            kept[position] = numbers
        elif np.isnan(numbers).all():
            annotations.append(f'"{header}"')
        else:
            raise InputError(
                f'{place}, gene "{frame.index[wrong[0]]}", column "{header}": '
                f'"{cells.iloc[wrong[0]]}" is not a number\n'
                "  help: use NaN for a gap, and drop the columns that are not samples"
            )
    if annotations:
        warnings.append(f"In {place}, columns without numbers were left out: {', '.join(annotations)}.")
    return pd.DataFrame(kept, index=frame.index).set_axis(frame.columns[list(kept)], axis="columns")


def _from_anndata(place: str, data: AnnDataLike, layer: object, keys: dict[str, object]) -> pd.DataFrame:
    """Genes by samples. Where `keys` names a column of `obs` for the times, puts its values there."""
    try:
        frame = data.to_df(None if layer is None else str(layer)).T
    except KeyError:
        raise InputError(f'{place} has no layer "{layer}"') from None
    column = keys.get("times", "time" if "time" in data.obs and "samples" not in keys else None)
    if not isinstance(column, str):
        return frame
    if column not in data.obs:
        choices = ", ".join(map(str, data.obs.columns)) or "none"
        raise InputError(f'{place}: obs has no column "{column}"\n  help: its columns are {choices}')
    times = pd.Series(np.asarray(data.obs[column]), index=frame.columns)
    if times.isna().any():
        raise InputError(f'{place}: sample "{times.index[times.isna()][0]}" has no time in obs["{column}"]')
    if is_numeric_dtype(times):
        keys["times"] = times
        return frame
    # Labels such as ZT4 go in the headers, where the library knows how to read them.
    keys.pop("times", None)
    return frame.set_axis(pd.Index(times), axis="columns")
