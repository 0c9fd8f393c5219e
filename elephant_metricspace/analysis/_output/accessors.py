"""Attributes of a result that are the variables of the same name in its Dataset."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import xarray as xr

from ..._results import variable

Value = TypeVar("Value")


class _Accessor(Generic[Value]):
    def __init__(self, convert: Callable[[xr.DataArray], Value], doc: str) -> None:
        self._convert, self.__doc__ = convert, doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Any, owner: type | None = None) -> Value:
        return self if result is None else self._convert(variable(result.dataset, self._name))  # type: ignore[return-value]


def array(doc: str) -> _Accessor[xr.DataArray]:
    """The variable as it is."""
    return _Accessor(lambda values: values, doc)


def number(doc: str) -> _Accessor[float]:
    """The variable as a float."""
    return _Accessor(float, doc)
