"""An AnnData's matrix as samples. Single cells are merged before they reach the library."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._native import InputError

# The cells, or genes, that are taken from the matrix at once.
_PIECE = 1000


def as_frame(place: str, data: Any, layer: object) -> pd.DataFrame:
    """Genes by samples, whether the matrix is dense or sparse, and in memory or in its file."""
    values = _matrix(place, data, layer)[:]
    dense = values.toarray() if hasattr(values, "toarray") else np.asarray(values)
    return pd.DataFrame(dense.T, index=data.var_names, columns=data.obs_names)


def _matrix(place: str, data: Any, layer: object) -> Any:
    try:
        matrix = data.X if layer is None else data.layers[layer]
    except KeyError:
        raise InputError(f'{place} has no layer "{layer}"') from None
    if matrix is None:
        raise InputError(f"{place} has no X\n  help: name one of its layers with `layer`")
    return matrix


def merge_cells(
    place: str, data: Any, layer: object, columns: Sequence[str], scale: object
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Genes by samples, and the samples' sheet. A sample is the cells that agree in all these columns of `obs`.

    Counts are summed, and other values averaged. A sparse matrix is never made dense.
    """
    obs: pd.DataFrame = data.obs
    for column in columns:
        if obs[column].isna().any():
            cell = obs.index[obs[column].isna()][0]
            raise InputError(f'{place}: the cell "{cell}" has no value in obs["{column}"]')
    matrix = _matrix(place, data, layer)
    groups = obs.groupby(list(columns), observed=True, sort=False)
    samples = groups.ngroup().to_numpy()
    sums = np.zeros((groups.ngroups, matrix.shape[1]))
    are_whole = True
    for cells, genes, values in _entries(matrix):
        np.add.at(sums.reshape(-1), samples[cells] * matrix.shape[1] + genes, values)
        are_whole = are_whole and bool(np.all((values >= 0) & (values == np.round(values))))
    if not (are_whole if scale is None else scale == "counts"):
        sums /= np.bincount(samples)[:, None]

    # What differs within a sample describes its cells.
    first_cells = obs.iloc[np.unique(samples, return_index=True)[1]]
    varying = obs.groupby(samples).nunique(dropna=False).max() > 1
    names = pd.Index(["_".join(map(str, row)) for row in first_cells[list(columns)].to_numpy()])
    sheet = first_cells.drop(columns=varying.index[varying]).set_axis(names)
    return pd.DataFrame(sums.T, index=data.var_names, columns=names), sheet


def _entries(matrix: Any) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]]:
    """The cell, the gene and the value of each entry that is not zero, a piece of the matrix at a time."""
    by_gene = getattr(matrix, "format", None) == "csc"
    for start in range(0, matrix.shape[by_gene], _PIECE):
        piece = matrix[:, start : start + _PIECE] if by_gene else matrix[start : start + _PIECE]
        if hasattr(piece, "tocoo"):
            piece = piece.tocoo()
            cells, genes, values = piece.row, piece.col, piece.data
        else:
            piece = np.asarray(piece)
            cells, genes = np.nonzero(piece)
            values = piece[cells, genes]
        cell_start, gene_start = (0, start) if by_gene else (start, 0)
        yield (
            cells.astype(np.intp) + cell_start,
            genes.astype(np.intp) + gene_start,
            values.astype(np.float64),
        )
