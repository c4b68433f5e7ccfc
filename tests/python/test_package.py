import os
import signal
import subprocess
import sys
import threading
import time

import anndata
import arviz
import cophase
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("ignore::cophase.CophaseWarning")

HOURS = np.arange(0, 48, 2)
PEAKS = np.arange(1, 24, 2)
GENES = ["007", "=1+1", "1e3", "α-Tub"] + [f"gene{number}" for number in range(4, 60)]
KEYS = {"period": (20, 28), "values": "log2", "trend": "linear"}
QUICK = {"chains": 2, "warmup": 100, "draws": 100, "seed": 7}


def make_table(seed, shift=0):
    """Twelve genes that peak at `PEAKS`, and the rest noise."""
    values = np.random.default_rng(seed).normal(8, 0.2, (len(GENES), len(HOURS)))
    values[: len(PEAKS)] += np.cos(2 * np.pi * (HOURS + shift - PEAKS[:, None]) / 24)
    values[20, 3] = np.nan
    return pd.DataFrame(values, index=GENES, columns=[f"ZT{hour}" for hour in HOURS])


@pytest.fixture(scope="session")
def tables():
    # Half a cycle apart, which puts the phase shift on the seam at ±π.
    return {"a": make_table(1), "b": make_table(2, shift=12)}


@pytest.fixture(scope="session")
def analyse():
    return lambda study, **changes: cophase.run(study, **{**KEYS, **QUICK, "progress": False, **changes})


@pytest.fixture(scope="session")
def result(analyse, tables):
    return analyse(tables)


@pytest.fixture
def command(tmp_path):
    def call(line):
        words = [sys.executable, "-m", "cophase", *line.split()]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)

    return call


def test_rhythms_come_back_with_their_names_and_peak_times(result):
    genes = result.genes.set_index("gene")
    cycling = genes.loc[GENES[: len(PEAKS)]]
    assert sorted(genes.index) == sorted(GENES)
    assert cycling["periodic"].all() and genes["periodic"].sum() <= 15
    assert np.abs(cycling["peak_time"] - PEAKS).max() < 0.75
    assert genes.loc["gene20", "observations"] == 46
    assert result.experiments["period"].tolist() == pytest.approx([24, 24], abs=0.4)
    assert len(result.series) == 120
    assert repr(result) == f"<cophase.Result: {genes['periodic'].sum()} of 60 genes cycle>"


def test_the_command_gives_the_same_numbers(result, tables, analyse, command, tmp_path):
    study = 'period = [20, 28]\nvalues = "log2"\ntrend = "linear"\n'
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index_label="gene")
        study += f'[[experiment]]\nfile = "{name}.csv"\n'
    (tmp_path / "study.toml").write_text(study)
    flags = " ".join(f"--{name} {value}" for name, value in QUICK.items())
    done = command(f"run study.toml {flags} --no-report -o theirs")
    assert done.returncode == 0, done.stderr
    result.save(tmp_path / "ours", report=False)
    for file in ("genes.tsv", "experiments.tsv", "series.tsv"):
        assert (tmp_path / "ours" / file).read_bytes() == (tmp_path / "theirs" / file).read_bytes()
    written = pd.read_csv(tmp_path / "theirs/genes.tsv", sep="\t", float_precision="round_trip")
    assert_frame_equal(written.drop(columns="gene"), result.genes.drop(columns="gene"), check_exact=True)
    from_file = cophase.run(tmp_path / "study.toml", **QUICK, threads=1, progress=False)
    from_paths = analyse({name: tmp_path / f"{name}.csv" for name in tables})
    for other in (cophase.load(tmp_path / "theirs"), from_file, from_paths):
        assert_frame_equal(other.genes, result.genes)


def as_anndata(table, **obs):
    samples = [f"S{number}" for number in range(table.shape[1])]
    return anndata.AnnData(table.T.to_numpy(), pd.DataFrame(obs, samples), pd.DataFrame(index=table.index))


def in_a_layer(table):
    data = as_anndata(-table, zt=pd.Categorical(table.columns))
    data.layers["log"] = scipy.sparse.csr_matrix(table.T.to_numpy())
    return cophase.Experiment(data, times="zt", layer="log")


FORMS = {
    "names in the first column": lambda table: table.reset_index().iloc[::-1],
    "names in the last column": lambda table: table.assign(symbol=table.index).reset_index(drop=True),
    "names in a named column": lambda table: cophase.Experiment(
        table.assign(id=table.index).reset_index(drop=True), gene_column="id"
    ),
    "polars": lambda table: pl.DataFrame(
        {"gene": list(table.index), **{it: table[it].to_numpy() for it in table}}
    ),
    "annotations": lambda table: table.assign(about="text", flagged=True),
    "numbers as headers": lambda table: table.set_axis(HOURS, axis="columns"),
    "nullable numbers": lambda table: table.astype("Float64"),
    "objects": lambda table: table.astype(object),
    "given times": lambda table: cophase.Experiment(table.set_axis(["x"] * 24, axis="columns"), times=HOURS),
    "long": lambda table: table.rename_axis("gene").reset_index().melt("gene"),
    "samples in rows": lambda table: table.T.set_axis(HOURS).rename_axis("time").reset_index(),
    "a sheet as a frame": lambda table: cophase.Experiment(
        table.set_axis([f"lib{hour}.bam" for hour in HOURS], axis="columns"),
        samples=pd.DataFrame({"hours": HOURS, "library": [f"lib{hour}" for hour in HOURS]}).iloc[::-1],
    ),
    "anndata": lambda table: as_anndata(table, time=HOURS),
    "anndata with categorical times": lambda table: as_anndata(table, time=pd.Categorical(HOURS)),
    "anndata with a sparse layer and labels": in_a_layer,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_table_gives_the_same_genes(form, result, tables, analyse):
    assert_frame_equal(analyse({"a": tables["a"], "b": FORMS[form](tables["b"])}).genes, result.genes)


def test_numeric_gene_ids_are_read_as_the_command_reads_them(tables, analyse, tmp_path):
    ids = 1000 + 7 * np.arange(len(GENES))
    tables["a"].set_axis(ids).to_csv(tmp_path / "ids.csv", index_label="gene")
    from_file = analyse(tmp_path / "ids.csv").genes
    assert sorted(from_file["gene"]) == [str(number) for number in ids]
    for index_column in (None, 0):
        frame = pd.read_csv(tmp_path / "ids.csv", index_col=index_column)
        assert_frame_equal(analyse(frame).genes, from_file)


def test_obs_is_a_sample_sheet(tables, analyse):
    data = as_anndata(tables["a"], time=HOURS, genotype=["WT", "WT", "KO"] * 8, batch=["x", "y"] * 12)
    result = analyse(data, where={"genotype": "WT"}, adjust="batch")
    assert result.genes["observations"].max() == 16
    assert "allowing for batch" in result.design


def test_what_is_left_out_or_guessed_is_said(tables, analyse, capsys):
    table = tables["a"].assign(about="text")
    table.loc["gene30", table.columns[:-1]] = 1.0
    with pytest.warns(cophase.CophaseWarning, match="as a formula") as caught:
        result = analyse(table, values=None, progress=True)
    assert caught[0].filename.endswith("test_package.py")
    assert result.skipped["gene"].tolist() == ["gene30"]
    said = capsys.readouterr().err
    assert "scoring genes" in said and "log2" in said and 'not samples: "about"' in said


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"period": (28, 20)}, "reversed"),
        ({"period": None}, '"period" is missing'),
        ({"period": float("nan")}, "period"),
        ({"trends": "none"}, 'did you mean "trend"'),
        ({"fdr": 2}, "fdr is 2"),
        ({"seed": -1}, "seed: "),
        ({"model": "best"}, "model: .*robust"),
        ({"threads": 0}, "threads is 0"),
        ({"times": [0, 1]}, "times"),
    ],
)
def test_a_wrong_setting_is_named(changes, message, tables, analyse):
    with pytest.raises(cophase.InputError, match=message):
        analyse(tables, **changes)


def test_a_wrong_table_is_named(tables, analyse):
    table = tables["a"]
    typo = table.astype(object)
    typo.loc["gene9", "ZT8"] = "1,52"
    faults = [
        (typo, 'line 11, column "ZT8": "1,52" is not a number'),
        (table.iloc[:0], "no gene"),
        (cophase.Experiment(table, layer="raw"), "no layers"),
        (cophase.Experiment(as_anndata(table, zt=HOURS), times="hour"), 'no column "hour"'),
        (cophase.Experiment(as_anndata(table, time=HOURS), layer="raw"), 'no layer "raw"'),
        (as_anndata(table, time=[np.nan, *HOURS[1:]]), '"S0" has no time'),
    ]
    for data, message in faults:
        with pytest.raises(cophase.InputError, match=message):
            analyse({"a": data})
    with pytest.raises(TypeError, match="ndarray"):
        analyse({"a": table.to_numpy()})


def test_a_remedy_is_an_argument_and_not_a_flag(tables, analyse):
    with pytest.raises(cophase.InputError, match="`values`") as raised:
        analyse(tables["a"].iloc[:5], values=None)
    assert "--" not in str(raised.value)


def test_errors_have_the_commands_words(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text("periode = 24\n")
    with pytest.raises(cophase.InputError) as raised:
        cophase.run("study.toml")
    done = command("check study.toml")
    assert (done.returncode, done.stderr) == (2, f"error: {raised.value}\n")
    with pytest.raises(cophase.InputError, match='set "period" in the study file'):
        cophase.run("study.toml", period=24)
    with pytest.raises(cophase.InputError, match="nowhere"):
        cophase.load("nowhere")


@pytest.fixture
def keyboard():
    """A background job inherits SIGINT as ignored, and Python then sets no handler for it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_from_another_thread_stops_a_run(tables, analyse, keyboard):
    # The other thread can only send the signal if the run has released the GIL.
    sampling, seen, give_up = threading.Event(), [], time.monotonic() + 120

    def watch(stage, done, total):
        assert time.monotonic() < give_up, "the signal was lost, and the run would take hours"
        seen.append(stage)
        if stage == "sampling":
            sampling.set()

    threading.Thread(target=lambda: sampling.wait(60) and os.kill(os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        analyse(tables, model="paper", warmup=1_000_000, chains=64, progress=watch)
    assert seen[-1] == "sampling"


def test_a_result_saves_its_report_and_draws_a_gene(result, tmp_path):
    result.save(tmp_path / "out")
    assert "gene42" in (tmp_path / "out/genes.tsv").read_text()
    assert (tmp_path / "out/report.html").stat().st_size > 10_000
    figure = result.plot("GENE5")
    assert "<svg" in figure._repr_svg_()
    figure.save(tmp_path / "gene.png")
    assert (tmp_path / "gene.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(cophase.InputError, match="nearest names are .*gene5"):
        result.plot("gene5x")


def test_arviz_gets_each_chain_with_shifts_unwrapped(tables, analyse):
    result = analyse(tables, model="paper")
    posterior = result.to_arviz().posterior
    assert dict(posterior.sizes) == {"chain": 2, "draw": 100, "experiment": 2}
    means = posterior["period"].mean(["chain", "draw"]).to_numpy()
    assert means == pytest.approx(result.experiments["period"].to_numpy(), rel=1e-4)
    shift = posterior["phase_shift"].sel(experiment="b").to_numpy()
    assert np.abs(shift).min() < np.pi < np.abs(shift).max() and shift.std() < 0.3
    assert arviz.rhat(shift) < 1.2


def test_the_package_holds_the_command(command):
    assert command("--version").stdout == f"cophase {cophase.__version__}\n"


def test_gene_sets_come_from_a_dict_or_a_file_and_are_saved(result, tmp_path):
    result.save(tmp_path / "before", report=False)
    own = cophase.load(tmp_path / "before")
    assert own.gene_sets is None
    sets = {"flat": GENES[30:45], "=clock": [gene.upper() for gene in GENES[:12]]}
    table = own.enrich(sets)
    assert table["set"].tolist() == ["=clock", "flat"]
    assert table.loc[0, ["genes", "periodic"]].tolist() == [12, 12]
    assert table.enrichment_q_value[0] < 1e-6 and table.enrichment_q_value[1] > 0.5

    lines = ["\t".join([name, "", *genes]) for name, genes in sets.items()]
    (tmp_path / "sets.gmt").write_text("\n".join(lines), encoding="utf-8")
    assert_frame_equal(own.enrich(tmp_path / "sets.gmt"), table)
    own.save(tmp_path / "after", report=False)
    assert_frame_equal(cophase.load(tmp_path / "after").gene_sets, table)
    for wrong, message in [({"a": "gene5"}, "list of genes"), ({"a": ["other"]}, "only 0 of 1")]:
        with pytest.raises(cophase.InputError, match=message):
            own.enrich(wrong)


def test_samples_get_their_times_and_designs_their_power(result):
    samples = result.samples
    assert len(samples) == 48 and not samples.mislabelled.any()
    assert (samples.fitted_time - samples.time).abs().median() < 1
    table = result.power(["0:20:4", HOURS])
    assert_frame_equal(result.power(range(0, 48, 2)), table[table.samples == 24].reset_index(drop=True))
    assert "0:20:4x3" in result.plot_power("0:20:4x3").svg
    few, many = table[table.swing == "1.5"].power
    assert few < many
    with pytest.raises(cophase.InputError, match="3 distinct times"):
        result.power([0, 4, 8])
