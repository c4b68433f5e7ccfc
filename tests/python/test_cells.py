"""Single cells, summed into samples."""

import tracemalloc

import anndata
import cophase
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import sparse

pytestmark = pytest.mark.filterwarnings("ignore::cophase.CophaseWarning")

KEYS = {"period": 24, "by": "cell_type", "min_count": 1, "progress": False}


def make_cells(cells, genes, density):
    """Twelve mice, two at each time, give cells of two types."""
    random = np.random.default_rng(1)
    counts = sparse.random(cells, genes, density, "csr", np.float32, random)
    counts.data = np.ceil(20 * counts.data)
    mice = np.arange(cells) % 12
    obs = pd.DataFrame(
        {
            "mouse": [f"m{mouse}" for mouse in mice],
            "time": 4 * (mice // 2),
            "cell_type": np.where(np.arange(cells) < cells // 2, "neuron", "glia"),
            "depth": random.random(cells),
        },
        index=[f"cell{cell}" for cell in range(cells)],
    )
    return anndata.AnnData(counts, obs=obs, var=pd.DataFrame(index=[f"gene{gene}" for gene in range(genes)]))


@pytest.mark.parametrize("form", ["tocsr", "tocsc", "toarray"])
def test_cells_give_the_result_of_their_sums(form):
    cells = make_cells(2400, 1100, 0.05)
    keys = [cells.obs[name] for name in ("cell_type", "time", "mouse")]
    sums = cells.to_df().groupby(keys, sort=False).sum()
    sheet = sums.index.to_frame(index=False).set_axis([f"lib{at}x" for at in range(len(sums))])
    expected = cophase.diff(anndata.AnnData(sums.to_numpy(), obs=sheet, var=cells.var), **KEYS)

    cells.X = getattr(cells.X, form)()
    found = cophase.diff(cells, specimen="mouse", **KEYS)
    assert len(found.samples) == 24
    assert_frame_equal(found.differences, expected.differences)


def test_a_sparse_matrix_is_never_made_dense():
    cells = make_cells(24_000, 2000, 0.005)
    tracemalloc.start()
    cophase.diff(cells, specimen="mouse", **KEYS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < cells.n_obs * cells.n_vars, "a dense copy has four bytes for each entry"


@pytest.mark.parametrize("form", ["tocsr", "tocsc", "toarray"])
@pytest.mark.parametrize(("size", "specimen"), [(24, None), (240, "mouse")])
def test_a_backed_file_reads_as_its_contents_under_the_names_of_var(tmp_path, form, size, specimen):
    cells = make_cells(size, 40, 0.9)
    cells.X = getattr(cells.X, form)()
    cells.var["symbol"] = [f"Symbol{gene}" for gene in range(40)]
    cells.write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    keys = {"specimen": specimen, "gene_column": "symbol", **KEYS}

    found = cophase.diff(backed, **keys)
    assert set(found.differences.reset_index()["gene"]) == set(cells.var["symbol"])
    assert_frame_equal(found.differences, cophase.diff(cells, **keys).differences)
    with pytest.raises(cophase.InputError, match="its columns are symbol"):
        cophase.diff(backed, **{**keys, "gene_column": "name"})


def test_a_cell_with_no_specimen_is_named():
    cells = make_cells(48, 10, 0.5)
    cells.obs.loc["cell7", "mouse"] = None
    with pytest.raises(cophase.InputError, match="cell7"):
        cophase.diff(cells, specimen="mouse", **KEYS)
