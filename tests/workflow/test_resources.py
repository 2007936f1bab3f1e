import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.project.volumes import tile_shape
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import grown
from seiscore.workflow.running.resources import PROGRAM_BYTES, Resources, lay_out, least_block_memory, parse_size


@pytest.mark.parametrize(("text", "size"), [("6GB", 6e9), (" 1.5 g", 1.5e9), ("512MiB", 2**29), ("2tb", 2e12)])
def test_sizes(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize("text", ["", "6", "lots", "-1GB", "0GB", "1e999GB"])
def test_what_is_no_size(text):
    with pytest.raises(SeiscoreError, match="such as 6GB"):
        parse_size(text)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.tuples(st.integers(1, 900), st.integers(1, 900), st.integers(1, 900)), st.integers(0, 40), st.floats(1, 300))
def test_blocks_cover_the_survey_once_on_whole_tiles_and_within_the_budget(shape, halo, slack):
    room = int(least_block_memory(shape, halo, 40) * slack)
    layout = lay_out(shape, halo, 40, Resources(PROGRAM_BYTES + room))
    covered = np.zeros(shape[:2], int)
    for box in layout.boxes:
        covered[box] += 1
        assert all(side.start % tile == 0 for side, tile in zip(box, tile_shape(shape), strict=True))
        assert covered[grown(box, halo, shape)[0]].size * shape[2] * 40 * layout.at_once <= room
    assert (covered == 1).all()


def test_more_memory_buys_more_blocks_at_once_and_leaves_the_blocks_alone():
    small, large = (lay_out((400, 700, 250), 12, 50, Resources(memory)) for memory in (4 * 10**9, 100 * 10**9))
    assert small.boxes == large.boxes
    assert small.at_once < large.at_once
