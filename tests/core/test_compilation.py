import gc

import numba
import pytest

from elephant_metricspace._core.runtime import compilation


@pytest.mark.parametrize("enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was_even_if_compiling_fails(enabled, monkeypatch):
    monkeypatch.setattr(compilation, "_PACKAGE", __name__)
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            numba.njit(lambda x: x.no_such_attribute)(1)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
