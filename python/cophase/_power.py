"""What a planned design would find."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from . import _native

Design: TypeAlias = str | Iterable[float]


def design_texts(times: Design | Iterable[Design]) -> list[str]:
    """One design or several, as the command reads them."""
    if not isinstance(times, Iterable):
        raise _native.InputError(f"times must be text or a list, not {type(times).__name__}")
    items: list[Any] = [times] if isinstance(times, str) else list(times)
    designs = items if all(isinstance(item, Iterable) for item in items) else [items]
    return [
        design if isinstance(design, str) else ",".join(str(time).removesuffix(".0") for time in design)
        for design in designs
    ]
