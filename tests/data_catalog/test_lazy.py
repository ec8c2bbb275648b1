import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_catalog import DataError, lazy

VALUES = np.arange(4.0**4).reshape(4, 4, 4, 4)
KEYS = st.one_of(
    st.integers(-4, 3), st.slices(4), st.lists(st.integers(0, 3), min_size=1, max_size=5)
)


def variable(read=lambda chosen: VALUES[np.ix_(*chosen)], **options):
    return lazy.lazy_variable("f", list("abyx"), VALUES.shape, float, read, **options)


@given(key=st.tuples(*[KEYS] * 4), piecewise=st.booleans())
def test_any_selection_equals_that_of_the_whole(key, piecewise):
    assert variable(piecewise=piecewise)[key].equals(variable().copy(data=VALUES)[key])


def test_series_at_a_point_is_read_in_pieces(monkeypatch):
    monkeypatch.setattr(lazy, "_PIECE_BYTES", 3 * VALUES[0, 0].nbytes)
    fields = []

    def read(chosen):
        fields.append(len(chosen[0]) * len(chosen[1]))
        return VALUES[np.ix_(*chosen)]

    np.testing.assert_array_equal(variable(read)[..., 1, 2], VALUES[..., 1, 2])
    assert max(fields) <= 3
    assert sum(fields) == 16


def test_read_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(DataError, match="memory"):
        lazy.lazy_variable("f", list("ayx"), (10**5,) * 3, float, None).load()
