"""Finds the genes that cycle by fitting one Bayesian model to many time courses at once."""

from ._messages import CophaseWarning
from ._native import VERSION as __version__
from ._native import InputError
from ._result import Figure, Result, load
from ._run import run
from ._study import Experiment

__all__ = ["CophaseWarning", "Experiment", "Figure", "InputError", "Result", "__version__", "load", "run"]
