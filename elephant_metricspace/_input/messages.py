"""Pieces that errors and warnings share."""

import importlib
import inspect
import warnings
from collections.abc import Collection, Iterable
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]


def warn(message: str) -> None:
    """Issue a `UserWarning` that points at the caller's own code."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def listing(items: Iterable[object], limit: int = 12) -> str:
    """The first few items, separated by commas, with text in quotes."""
    texts = [repr(str(item)) if isinstance(item, str) else str(item) for item in items]
    more = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more if texts else "none"


def glimpse(value: object) -> str:
    """A value on one short line."""
    text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    return text if len(text) <= 60 else f"{text[:57]}..."


def check_choice(value: object, name: str, allowed: Collection[str | None]) -> None:
    """Refuse an option that is not one of those `allowed`."""
    if not (value is None or isinstance(value, str)) or value not in allowed:
        raise ValueError(f"{name} must be one of {listing(allowed, 20)}; got {glimpse(value)}.")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, which cannot be imported ({error}). Install it with "
            f'`pip install {module}`, or with the extra "elephant-metricspace[{extra}]".'
        ) from error
