"""The readers' hash table, against a `dict`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decomp_formats.reading import table, words

NAMES = st.builds(
    lambda stem, tail: (stem + tail).encode(),
    st.sampled_from(["a", "seven__", "eight___", "of_three_keys_in_length", "p" * 31, "p" * 70]),
    st.text("xyé", max_size=3),
)


@pytest.mark.parametrize("collide", [False, True])
@given(batches=st.lists(st.lists(NAMES, max_size=60), max_size=4))
def test_names_are_numbered_by_first_mention_even_if_all_hashes_collide(collide, batches):
    with pytest.MonkeyPatch.context() as patch:
        if collide:
            patch.setattr(words, "_GOLDEN", np.uint64(0))
        ours, plain = table.Table(), {}
        for batch in batches:
            assert list(ours.find(words.Words.of(batch))) == [plain.get(n, -1) for n in batch]
            expected = [plain.setdefault(name, len(plain)) for name in batch]
            assert list(ours.add(words.Words.of(batch))) == expected
            assert ours.as_dict() == plain
