"""Warnings and progress."""

import sys
import warnings
from collections.abc import Iterable

BAR_WIDTH = 30


class CophaseWarning(UserWarning):
    """A reason to doubt the input or the results."""


def warn_all(messages: Iterable[str], depth: int = 1) -> None:
    """Warns at the user's line, which is `depth` calls above this function's caller."""
    for message in messages:
        warnings.warn(message, CophaseWarning, stacklevel=2 + depth)


class ProgressLine:
    """A bar that redraws itself on a terminal or in a notebook; elsewhere, a line for each stage."""

    def __init__(self) -> None:
        self._redraws = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._shown = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        line = stage
        if self._redraws:
            share = min(done / max(total, 1), 1)
            line = f"{stage:<16}[{'#' * int(share * BAR_WIDTH):<{BAR_WIDTH}}] {share:4.0%}"
        if line != self._shown:
            self._shown = line
            print(f"\r{line}" if self._redraws else f"{line}\n", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._redraws and self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
