"""DataFrames and AnnData objects as the library's tables."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_integer_dtype, is_numeric_dtype

from ._cells import as_frame, merge_cells
from ._native import InputError


@runtime_checkable
class AnnDataLike(Protocol):
    """What is used of `anndata.AnnData`, which need not be installed."""

    @property
    def obs(self) -> Any: ...

    def to_df(self, layer: str | None = None) -> pd.DataFrame: ...


Data: TypeAlias = pd.DataFrame | AnnDataLike | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

# Headers that a plain table of genes by samples does not have.
_OTHER_LAYOUT = re.compile(
    r"^(?:\D*time\D*|zt|ct|hours?|days?|minutes?|samples?|value)$|intensity|quantity|^protein\W",
    re.IGNORECASE,
)
_TIME = re.compile(r"(?:time\D*|zt|ct|hours?|days?|minutes?)", re.IGNORECASE)
# The rows of a frame this short may be samples, which only the reader of files can tell.
_MOST_SAMPLES_IN_ROWS = 1000


class Experiment:
    """A table with settings of its own: the keys of an `[[experiment]]` in a study file.

    For AnnData, `times` may name a column of `obs`, `gene_column` one of `var`, and `layer` picks a layer.
    `samples` may be a DataFrame, and for AnnData it is `obs` by default.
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


def gather(
    experiments: Mapping[str, Data | Experiment], study_keys: Mapping[str, object], by: object = None
) -> Tables:
    keys = dict(study_keys)
    # How these are read depends on the kind of table, so each experiment gets them itself.
    inherited: dict[str, object] = {
        key: keys.pop(key) for key in ("times", "layer", "gene_column") if key in keys
    }
    if "samples" in keys:
        keys["samples"] = _sheet(keys["samples"])
    entries: list[dict[str, object]] = []
    frames: dict[int, pd.DataFrame] = {}
    tables = Tables("", [], [])
    for label, given in experiments.items():
        name, experiment = str(label), given if isinstance(given, Experiment) else Experiment(given)
        own: dict[str, object] = {**inherited, **without_none(experiment.keys), "name": name}
        place, data, layer = f'experiment "{name}"', experiment.data, own.pop("layer", None)
        if experiment.keys.get("layer") is not None and not isinstance(data, AnnDataLike):
            raise InputError(f"{place} is not an AnnData, so it has no layers")
        if isinstance(data, pd.DataFrame):
            gene_column = own.get("gene_column")
            named = _named_rows(place, data, gene_column)
            if _is_plain(named, {**keys, **own}):
                own.pop("gene_column", None)
                frames[len(entries)] = _numbers(place, named, tables.warnings)
            else:
                own["file"] = _as_file(f'table "{name}"', data)
        elif isinstance(data, AnnDataLike):
            genes = _gene_names(place, data, own.pop("gene_column", None))
            frames[len(entries)] = _from_anndata(place, data, layer, own, {**keys, "by": by}).set_axis(genes)
        elif isinstance(data, str | os.PathLike | list | tuple):
            own["file"] = data
        else:
            raise TypeError(f"{place} is a {type(data).__name__}, not a DataFrame, an AnnData or a path")
        if "samples" in own:
            own["samples"] = _sheet(own["samples"])
        entries.append(own)
    for position, frame in frames.items():
        name = str(entries[position]["name"])
        if len(frames) < len(entries):
            # The library would put matrices before files, and the first experiment sets the clock of peak times.
            entries[position]["file"] = _as_file(
                f'table "{name}"', frame.set_axis(pd.Index(_labels(frame.index), name="gene"))
            )
        else:
            values = frame.to_numpy(dtype=np.float64, na_value=np.nan).tobytes(order="C")
            tables.matrices.append((name, _labels(frame.index), _labels(frame.columns), values))
    tables.keys = to_json({**keys, "experiment": entries})
    return tables


def _is_plain(frame: pd.DataFrame, keys: Mapping[str, object]) -> bool:
    """Whether a frame is surely genes by samples, so that its numbers can go to the library as they are."""
    has_names = not is_integer_dtype(frame.index) and 3 * frame.index.nunique() > 2 * len(frame)
    headers = [*_labels(frame.columns), str(frame.index.name)]
    needs_cells = keys.keys() & {"layout", "missing", "exclude", "value_column", "decimal"}
    has_text = len(frame.select_dtypes(["number", "bool"]).columns) < frame.shape[1]
    if needs_cells or any(map(_OTHER_LAYOUT.search, headers)) or len(frame) < frame.shape[1]:
        return False
    if len(frame) <= _MOST_SAMPLES_IN_ROWS and not has_text:
        return False
    return has_names and not (has_text and frame.isin(["Filtered", "Undetermined"]).any(axis=None))


def _as_file(name: str, frame: pd.DataFrame) -> dict[str, str]:
    """A frame as the text of a file, which the library then reads as the command would."""
    first = str(frame.columns[0]).lower() if frame.shape[1] > 0 else ""
    has_own_names = bool(first) and (not is_numeric_dtype(frame.dtypes.iloc[0]) or "gene" in first)
    is_numbered = is_integer_dtype(frame.index) and frame.index.name is None
    flat = frame.set_axis(_labels(frame.columns), axis="columns")
    if isinstance(frame.index, pd.MultiIndex) and None in frame.index.names:
        flat = flat.set_axis(_labels(frame.index))
    text = flat.to_csv(sep="\t", na_rep="NA", index=not (is_numbered and has_own_names))
    return {"name": name, "text": text}


def _sheet(samples: object) -> object:
    return _as_file("the sheet", samples) if isinstance(samples, pd.DataFrame) else samples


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
        if gene_column == frame.index.name:
            return frame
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
