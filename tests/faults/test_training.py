import numpy as np
import pytest
from scipy import ndimage

from seiscore.faults.evidence.classifier import Classifier, Measures
from seiscore.faults.evidence.training import Example, picked_sections, section_box, train
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box

PERIOD = 8.0
SOME = Classifier((0.4, 0.3, -0.2, -0.3), (2.0, 6.0, 9.0, -12.0), 1.0)


def line(seed, faults, decoys):
    """The scan sees the `faults` faintly through its noise; the network is blind to them, and sure of the `decoys`."""
    noise = np.random.default_rng(seed).random((1, 200, 120), np.float32)
    likelihood, probability = 0.4 * noise, np.full(noise.shape, 0.01, np.float32)
    likelihood[:, faults] += 0.2
    probability[:, decoys] = 0.9
    return Measures(np.ones(noise.shape, np.float32), probability, likelihood, PERIOD)


def upright(traces, top=0, base=119):
    return [np.array([(0, j, top), (0, j, base)], float) for j in traces]


def found_traces(classifier, measures):
    evidence = classifier.evidence(measures, full_box(measures.seismic.shape))[0].mean(axis=1)
    return np.flatnonzero((evidence > 0.3) & (evidence == ndimage.maximum_filter1d(evidence, 7))).tolist()


def test_what_is_picked_on_one_line_is_found_on_another_and_what_is_passed_over_is_not():
    measures = line(0, [30, 90, 150], [60, 120])
    trained = train(measures, picked_sections(upright([30, 90, 150]), measures.seismic.shape)[0])
    assert trained.found > 0.9 and trained.confirmed > 0.9
    assert found_traces(trained.classifier, line(1, [45, 170], [100])) == [45, 170]
    other = train(measures, picked_sections(upright([60, 120]), measures.seismic.shape)[0])
    assert found_traces(other.classifier, line(1, [45, 170], [100])) == [100]


def test_an_unjudged_fault_does_not_count_against_its_kind():
    measures, (picked, others) = line(0, [30, 70, 110, 150], []), np.zeros((2, 200, 120), bool)
    picked[30], others[[70, 110, 150]] = True, True
    box = section_box(0, 0, measures.seismic.shape)
    assert train(measures, [Example(box, picked, others)]).confirmed > 0.9
    assert train(measures, [Example(box, picked)]).confirmed < 0.8


def test_evidence_is_the_model_of_the_features_whatever_the_box():
    values = np.random.default_rng(0).random((3, 30, 40, 260), np.float32)
    values[0, 5:9, 20:, :70] = np.nan
    measures = Measures(*values, PERIOD)
    whole = SOME.evidence(measures, full_box(values.shape[1:]))
    logit = measures.features(full_box(values.shape[1:])) @ [*SOME.network, *SOME.scan] + SOME.bias
    np.testing.assert_allclose(whole, np.nan_to_num(1 / (1 + np.exp(-logit))), atol=1e-4)
    box = slice(14, 15), slice(3, 31)
    np.testing.assert_allclose(SOME.evidence(measures, box), whole[box], atol=1e-5)
    np.testing.assert_allclose(SOME.evidence(measures, box, slice(130, 131)), whole[*box, 130:131], atol=5e-3)


def test_the_edge_of_a_mask_is_no_fault():
    seismic = np.ones((1, 60, 80), np.float32)
    seismic[:, 30:] = np.nan
    level = np.nan_to_num(seismic) * np.float32(0.2)
    evidence = SOME.evidence(Measures(seismic, level, level, PERIOD), full_box(seismic.shape))
    assert np.ptp(evidence[:, :30]) < 1e-4 and not evidence[:, 30:].any()


def test_sticks_are_sorted_on_to_their_sections():
    sticks = [
        [(7, 10, 0), (7, 20, 40)],
        [(3, 12, 30), (9, 12, 10)],
        [(20, 12, 5), (20, 12, 25)],  # upright, and so on the crossline of the last
        [(1, 1, 5), (9, 9, 25)],
        [(1, 1, 5), (1, 9, 5)],
    ]
    (inline, crossline), astray = picked_sections([np.array(stick, float) for stick in sticks], (30, 40, 50))
    assert astray == 2 and inline.box == (slice(7, 8), slice(0, 40)) and crossline.box == (slice(0, 30), slice(12, 13))
    assert inline.picked.sum() == 41 and inline.picked[15, 20]
    assert crossline.picked.sum() == 42 and crossline.picked[6, 20] and crossline.picked[20, 5:26].all()
    assert picked_sections([np.array([(0.7, 9, 5), (-0.2, 12, 25)])], (1, 40, 50))[0][0].picked.sum() == 21


@pytest.mark.parametrize(
    ("sticks", "words"), [([], "needs 8"), (upright([30], base=20), "needs 8"), (upright(range(0, 200, 6)), "most")]
)
def test_picks_that_cannot_teach_are_refused(sticks, words):
    measures = line(0, [30], [])
    with pytest.raises(SeiscoreError, match=words):
        train(measures, picked_sections(sticks, measures.seismic.shape)[0])
