"""Pieces that errors and warnings share.

A message names arguments through `spelled` and `option`, so that the same message gives Python's
keywords to a program and flags to the user of the command line.
"""

import importlib
import inspect
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]
# Not a context variable, which the threads of an analysis would not inherit.
_shell: Callable[[str, object], str | None] | None = None


@contextmanager
def worded_for_shell(flag: Callable[[str, object], str | None]) -> Iterator[None]:
    """Word messages with `flag`, which gives the shell's form of a name and a value, if any."""
    global _shell
    before, _shell = _shell, flag
    try:
        yield
    finally:
        _shell = before


def spelled(name: str) -> str:
    """The name of an argument or a function: ``n_folds``, or ``--folds``."""
    return (_shell and _shell(name, ...)) or name


def option(name: str, value: object = ...) -> str:
    """An argument to pass: ``window=`` and ``align='start'``, or ``--window`` and so on."""
    return (_shell and _shell(name, value)) or f"{name}={'' if value is ... else repr(value)}"


def either(python: str, shell: str) -> str:
    """Advice that differs by more than the spelling of an argument."""
    return shell if _shell else python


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
        choices = listing(allowed, 20)
        raise ValueError(f"{spelled(name)} must be one of {choices}; got {glimpse(value)}.")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, which cannot be imported ({error}). Install it with "
            f'`pip install {module}`, or with the extra "elephant-metricspace[{extra}]".'
        ) from error
