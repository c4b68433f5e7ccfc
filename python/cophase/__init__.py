"""Finds the genes that cycle by fitting one Bayesian model to many time courses at once."""

from ._messages import CophaseWarning
from ._native import VERSION as __version__
from ._native import InputError
from ._result import DiffResult, Figure, Result, load, load_diff
from ._run import diff, run
from ._study import Experiment
from ._time import TimeResult, time

__all__ = [
    "CophaseWarning",
    "DiffResult",
    "Experiment",
    "Figure",
    "InputError",
    "Result",
    "TimeResult",
    "__version__",
    "diff",
    "load",
    "load_diff",
    "run",
    "time",
]
