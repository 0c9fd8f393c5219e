from unittest.mock import patch

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from elephant_metricspace._input import plausibility

TIMES = st.lists(st.sampled_from([-np.inf, -1.0, 0.0, 0.5, 2.0, np.inf, np.nan]), max_size=3)


@given(st.lists(TIMES | TIMES.map(set).map(sorted), max_size=3), st.integers(1, 4))
@example([[], [1, 2, 3], [], [4], [0, 5], []], 2)
@example([[1, 2, 2], [3]], 2)
def test_rising_matches_the_definition(trains, block):
    times, counts = np.concatenate([[], *trains]), np.array(list(map(len, trains)), np.int64)
    expected = all(np.isfinite(train).all() and sorted(set(train)) == train for train in trains)
    with patch.object(plausibility, "_BLOCK", block):
        assert plausibility.rise_at_every_step(times, counts) == expected
