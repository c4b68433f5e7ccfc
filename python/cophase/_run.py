"""The analysis, and the comparison of conditions."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias, TypeGuard, TypeVar

from . import _native
from ._messages import ProgressLine, warn_all
from ._result import DiffResult, Finished, Result
from ._study import Data, Experiment, Tables, gather, to_json, without_none

MOST_THREADS = 1024
SETTINGS = ("model", "fdr", "min_amplitude", "fpr", "seed", "chains", "warmup", "draws")

Study: TypeAlias = Data | Experiment | Mapping[str, Data | Experiment]
Progress: TypeAlias = bool | Callable[[str, int, int], object]
Source: TypeAlias = str | Tables
Kind = TypeVar("Kind", bound=Finished)


def run(
    study: Study,
    *,
    period: float | Sequence[float] | None = None,
    values: Literal["log2", "log10", "ln", "linear", "counts", "ct", "signed"] | None = None,
    sampling: Literal["independent", "serial"] | None = None,
    specimen: str | None = None,
    subject: str | None = None,
    adjust: str | Sequence[str] | None = None,
    factors: int | None = None,
    min_count: float | None = None,
    harmonics: int | None = None,
    own_period: bool | None = None,
    model: Literal["robust", "paper"] | None = None,
    seed: int | None = None,
    fdr: float | None = None,
    min_amplitude: float | None = None,
    fpr: float | None = None,
    chains: int | None = None,
    warmup: int | None = None,
    draws: int | None = None,
    threads: int | None = None,
    progress: Progress = True,
    **keys: object,
) -> Result:
    """Fits one model to all of a study's experiments, and calls the periodic genes.

    A setting left at `None` takes the command's default, and one seed gives the command's numbers.

    Args:
        study: The path of a study file, one table, or a dict of experiment names to tables. A table is a
            DataFrame, an AnnData, a data file, a folder or list of the samples' files, or an `Experiment`
            that wraps one.
        period: A range to search, such as `(20, 28)`, or one number to hold fixed.
        values: The scale of the tables. Guessed if absent.
        sampling: `"independent"` for separate animals or dishes; `"serial"` for one sampled repeatedly.
        specimen: The column that names the piece of tissue, whose lanes, wells or cells become one sample.
        subject: The column that names the person or animal that gave several samples.
        adjust: Columns of the sample sheet to allow for, such as `["batch", "sex"]`.
        factors: The number of hidden factors; 0 for none.
        min_count: The mean count below which a row of counts is dropped.
        harmonics: The most harmonics in a wave; 1 for the cosine alone.
        own_period: Whether each series also gets a period of its own, within the range.
        model: `"paper"` has white noise and fixed priors.
        fdr: The false discovery rate below which a gene is called.
        min_amplitude: Test against this amplitude (half of peak-to-trough, log2) instead of against zero.
        fpr: The false-positive rate of the paper's calls.
        chains, warmup, draws: The number of chains, and the sweeps that each discards and keeps.
        threads: By default, one for each core.
        progress: Whether to show progress and what was guessed on standard error, or a function to call
            with the stage, the steps done and the steps planned.
        **keys: Any other key of a study file, such as `samples`, `where`, `times` or `aliases`. `samples`
            may be a DataFrame. For AnnData it is `obs`, and `times` names the column that holds the time.

    Raises:
        InputError: The input or a setting is wrong.
    """
    calling = {"model": model, "fdr": fdr, "min_amplitude": min_amplitude, "fpr": fpr}
    chain_settings = {"seed": seed, "chains": chains, "warmup": warmup, "draws": draws}
    design = {"sampling": sampling, "adjust": adjust, "factors": factors, "min_count": min_count}
    design |= {"specimen": specimen, "subject": subject, "harmonics": harmonics, "own_period": own_period}
    arguments = {"period": period, "values": values, **design, **keys, **calling, **chain_settings}
    return _analyse(Result, study, arguments, None, threads, progress)


def diff(
    study: Study,
    *,
    by: str | Sequence[str] | None = None,
    along: str | None = None,
    reference: str | None = None,
    clock: Literal["shared", "own"] | None = None,
    pairs: Literal["reference", "all"] | None = None,
    period: float | Sequence[float] | None = None,
    threads: int | None = None,
    progress: Progress = True,
    **arguments: object,
) -> DiffResult:
    """Compares each gene's rhythm between conditions, and classes it as lost, gained, changed or the same.

    Args:
        study: As for `run`. Without `by`, each table, or each condition in a table's headers, is a condition.
        by: The tag, or the column of the sample sheet, that holds the condition. Several are several factors.
        along: A column of numbers, such as age or dose. A line is fitted along it, and its two ends are compared.
        reference: The condition that the others are compared with. The first by default.
        clock: `"shared"`: a time is the same time in every condition. `"own"`: each has its own period and
            shift, and the cycles are lined up first. Shared by default when one fixed period holds for all.
        pairs: `"all"` compares every two conditions, and not each with the reference alone.
        period, threads, progress, **arguments: As for `run`.

    Raises:
        InputError: The input or a setting is wrong.
    """
    conditions = {
        "by": by if by is None or isinstance(by, str) else ",".join(by),
        "reference": None if reference is None else str(reference),
        "along": along,
        "clock": clock,
        "pairs": pairs,
    }
    return _analyse(DiffResult, study, {"period": period, **arguments}, conditions, threads, progress)


def thread_count(threads: int | None) -> int:
    """Zero is one for each core."""
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise _native.InputError(f"threads is {threads}, but must be from 1 to {MOST_THREADS}")
    return threads or 0


def is_study_file(study: Study) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(study, str | os.PathLike) and os.fspath(study).lower().endswith(".toml")


def source_of(study: Study, keys: Mapping[str, object], by: object) -> Source:
    """The study as the native half takes it."""
    if is_study_file(study):
        if keys:
            raise _native.InputError(f'set "{next(iter(keys))}" in the study file, {os.fspath(study)}')
        return os.fspath(study)
    return gather(study if isinstance(study, Mapping) else {"experiment": study}, keys, by)


def _analyse(
    kind: type[Kind],
    study: Study,
    arguments: Mapping[str, object],
    conditions: Mapping[str, object] | None,
    threads: int | None,
    progress: Progress,
) -> Kind:
    keys = without_none(arguments)
    settings = to_json({name: keys.pop(name) for name in SETTINGS if name in keys})
    count = thread_count(threads)
    source = source_of(study, keys, None if conditions is None else conditions["by"] or conditions["along"])
    line = ProgressLine() if progress is True else None
    try:
        native = _native.run(
            source,
            settings,
            None if conditions is None else to_json(conditions),
            count,
            progress if callable(progress) else line,
        )
    finally:
        if line is not None:
            line.clear()
    result = kind(native)
    if line is not None:
        sys.stderr.writelines(f"note: {note}\n" for note in result.notes)
        sys.stderr.write(f"Design: {result.design}\n")
    warn_all(result.warnings, depth=2)
    return result
