import numpy as np

from seiscore.chronology.sequences import Sequences
from seiscore.survey.arrays import full_box

LIVE = np.array([[True, True, True, False]])


def test_labels_and_thicknesses_agree():
    shallow, deep = np.array([[[3.5, np.nan, 3.5, 3.5]], [[8.5, 6.5, 1.5, 8.5]]], np.float32)
    sequences = Sequences([deep, shallow, shallow * np.nan], LIVE, 12)
    labels = sequences.labels(full_box(LIVE.shape))
    assert len(sequences) == 3
    assert labels[0, 0].tolist() == [1] * 4 + [2] * 5 + [3] * 3
    assert not labels[0, 3].any()
    np.testing.assert_array_equal(sequences.thickness(2), [[5, 3, 0, np.nan]])
    for label in (1, 2, 3):
        assert np.array_equal((labels == label).sum(axis=2), np.nan_to_num(sequences.thickness(label)))
    assert np.array_equal(sequences.labels(np.s_[0:1, 1:3], slice(4, 7)), labels[:, 1:3, 4:7])


def test_a_conformable_survey_is_one_sequence():
    sequences = Sequences([], LIVE, 12)
    assert len(sequences) == 1
    assert sequences.thickness(1)[0, 0] == 12
