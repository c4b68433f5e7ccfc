"""The body's time in each sample."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from . import _native
from ._messages import warn_all
from ._result import Figure, Finished, _frame, load, load_diff
from ._run import Study, is_study_file, source_of, thread_count
from ._study import without_none


class TimeResult:
    """What `time` returns. The tables have the columns and values of the command's files.

    Attributes:
        times: A row for each sample. It serves as `samples` in `run`.
        conditions: Each condition's clock strength and offset.
        clock_genes: The genes that told the time.
        subjects: How early or late each subject's clock is, where they are named.
        notes, warnings: What was guessed, and reasons to doubt the results.
    """

    def __init__(self, native: _native.Times) -> None:
        self._native = native
        tables: list[pd.DataFrame] = [_frame(columns) for columns in native.tables()]
        self.times, self.conditions, self.clock_genes, self.subjects = tables
        self.notes, self.warnings = native.sentences()

    def __repr__(self) -> str:
        return f"<cophase.TimeResult: {self.times.fitted_time.count()} of {len(self.times)} samples timed>"

    def plot(self) -> Figure:
        """Draws the samples on a clock face."""
        return Figure(*self._native.plot())

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Writes the folder that `cophase time` writes."""
        warn_all(self._native.save(os.fspath(folder), report))


def time(
    study: Study,
    *,
    like: Finished | str | os.PathLike[str] | None = None,
    by: str | Sequence[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    **keys: object,
) -> TimeResult:
    """Tells the body's time in each sample, and how strongly its clock runs. The samples need no times.

    Args:
        study: As for `run`.
        like: The results to learn the clock from, or their folder. By default, the mammalian core clock.
        by: The tag, or the column of the sample sheet, that holds the condition.
        seed, threads, **keys: As for `run`, such as `samples`, `subject`, `adjust` and `aliases`.

    Raises:
        InputError: The input is wrong, or has too few of the clock's genes.
    """
    if isinstance(like, str | os.PathLike):
        like = load_diff(like) if Path(like, "differences.tsv").exists() else load(like)
    factors = by if by is None or isinstance(by, str) else ",".join(by)
    # The period is the clock's, but a study must have one.
    given = without_none(keys) | ({} if is_study_file(study) else {"period": 24})
    source, clock = source_of(study, given, factors), None if like is None else like._native
    result = TimeResult(_native.Times(source, clock, factors, seed, thread_count(threads)))
    warn_all(result.warnings)
    return result
