"""`cophase.time`."""

import subprocess
import sys

import anndata
import cophase
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("ignore::cophase.CophaseWarning")

HOURS = np.repeat(np.arange(0, 24, 4), 3)


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mice")
    line = [sys.executable, "-m", "cophase", "simulate", "--core-clock", "--genes", "600", "-q", "-o", folder]
    subprocess.run(line, check=True)
    return pd.read_csv(folder / "experiment_1.tsv", sep="\t", index_col=0)


def hidden(counts):
    return counts.set_axis([f"biopsy_{letter}" for letter in "abcdefghijklmnopqr"], axis=1)


def errors(result):
    return ((result.times.fitted_time - HOURS + 12) % 24 - 12).abs()


def test_times_that_were_told_serve_as_the_sheet_of_a_run(counts, tmp_path):
    result = cophase.time(hidden(counts))
    assert errors(result).max() < 2 and "time" not in result.times
    genes = cophase.run(hidden(counts), samples=result.times, period=24, progress=False).genes
    assert genes.periodic.any() and not genes.gene.isin(result.clock_genes.gene).any()
    result.save(tmp_path / "out")
    saved = pd.read_csv(tmp_path / "out/times.tsv", sep="\t")
    assert saved.fitted_time.to_list() == result.times.fitted_time.to_list()
    assert "<svg" in result.plot().svg


def test_a_clock_is_learned_from_results_or_their_folder(counts, tmp_path):
    results = cophase.run(counts, period=24, progress=False)
    results.save(tmp_path / "out", report=False)
    cells = anndata.AnnData(hidden(counts).T.astype(float))
    told = cophase.time(cells, like=results)
    assert errors(told).max() < 2
    assert_frame_equal(told.times, cophase.time(cells, like=tmp_path / "out").times)
    with pytest.raises(cophase.InputError, match="at least 5"):
        cophase.time(hidden(counts).iloc[20:])
