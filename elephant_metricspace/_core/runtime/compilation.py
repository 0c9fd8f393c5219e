"""The one set of compile options that every kernel shares.

There is no ``fastmath``: the kernels rely on infinities, and their vector code is explicit.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numba
from numba.core import event

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0]
# Nothing calls them from C, and such a wrapper holds a second copy of the code to be compiled.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function on first use, without the GIL, and cache it on disk if possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # Neither the installation nor the home folder is writable.
        compiled._cache = KernelCache(function)
    return compiled


def inlined(function: Function) -> Function:
    """Compile a helper of kernels into each caller, so that its values stay in registers.

    It counts no references to arrays, which threads would contend for, and so cannot make any.
    """
    return numba.njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)


def allocating(function: Function) -> Function:
    """Compile a helper of kernels that creates or returns arrays."""
    return numba.njit(no_cpython_wrapper=True, _nrt=True, **_OPTIONS)(function)


class _PausedCollector(event.Listener):
    """The compiler makes so many objects that looking for garbage takes a tenth of its time."""

    def __init__(self) -> None:
        self._paused: list[bool] = []  # Numba compiles under a lock, so the events are nested.

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        self._paused.append(module.startswith(_PACKAGE) and gc.isenabled())
        if self._paused[-1]:
            gc.disable()

    def on_end(self, _: event.Event) -> None:
        if self._paused and self._paused.pop():
            gc.enable()


event.register("numba:compile", _PausedCollector())
_compile_timer = event.TimingListener()
event.register("numba:compile", _compile_timer)


def seconds_compiling() -> float:
    """The time that this process has spent in the compiler."""
    return _compile_timer.duration if _compile_timer.done else 0.0


class _FirstCompilation(event.Listener):
    def __init__(self, callback: Callable[[], object]) -> None:
        self._pending = [callback]

    def on_start(self, _: event.Event) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def on_first_compilation(callback: Callable[[], object]) -> Iterator[None]:
    """Call `callback` once, when the first kernel that is not in the cache starts to compile."""
    with event.install_listener("numba:compile", _FirstCompilation(callback)):
        yield
