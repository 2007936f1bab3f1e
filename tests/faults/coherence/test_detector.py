import numpy as np
import pytest
from scipy import ndimage

from seiscore.faults.coherence.detector import discontinuities
from seiscore.faults.coherence.objects import find_pieces, join_pieces
from seiscore.faults.coherence.semblance import coherence
from seiscore.faults.coherence.skeleton import thin_to_surfaces
from seiscore.faults.coherence.smoothness import smoothness
from seiscore.modelling.forward import model_survey
from seiscore.modelling.measures import score_faults
from seiscore.survey.arrays import full_box, tiles


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("thickness", [1, 2, 4, 5])
def test_a_slab_thins_to_its_middle_plane(axis, thickness):
    slab = np.zeros((24, 24, 24), bool)
    slab[8 : 8 + thickness] = True
    thinned = np.moveaxis(thin_to_surfaces(np.moveaxis(slab, 0, axis).copy()), axis, 0)[:, 6:-6, 6:-6]
    assert (thinned.sum(axis=0) == 1).all()
    assert np.abs(thinned.argmax(axis=0) - (7.5 + thickness / 2)).max() <= 0.5


@pytest.mark.parametrize("inlines", [1, 30])
def test_a_dipping_slab_thins_to_a_sheet_without_holes(inlines):
    i, j, t = np.indices((inlines, 40, 30))
    distance = j - 10 - 0.3 * i - 0.3 * t
    inside = np.s_[inlines // 5 : inlines - inlines // 5, :, 6:-6]
    thinned = thin_to_surfaces(np.abs(distance) < 2.5)[inside]
    assert thinned.any(axis=1).all()
    assert thinned.sum(axis=1).mean() < 1.6
    assert np.abs(distance[inside][thinned]).max() < 1.5


def test_planes_are_smooth_and_junctions_and_whiskers_are_not():
    surfaces = np.zeros((21, 31, 31), bool)
    surfaces[:, 10] = surfaces[:, :, 10] = surfaces[:, 22, 22] = True
    found = smoothness(surfaces)[10]
    assert found[10, 20] > 0.95
    assert max(found[10, 10], found[22, 22]) < 0.05


def test_blocks_give_the_objects_of_the_whole():
    surfaces = np.random.default_rng(1).random((20, 22, 12)) < 0.09

    def labelled(boxes):
        found = [find_pieces(surfaces[box], box) for box in boxes]
        objects = join_pieces([pieces for _, pieces in found], least_size=5)
        labels = np.zeros(surfaces.shape, int)
        for box, (own, _), relabelling in zip(boxes, found, objects.relabelling, strict=True):
            labels[box] = relabelling[own]
        return labels

    labels = labelled(tiles(surfaces.shape, (7, 6)))
    assert np.array_equal(labels, labelled([full_box(surfaces.shape)]))
    sizes = np.bincount(ndimage.label(surfaces, np.ones((3, 3, 3)))[0].ravel())[1:]
    assert np.bincount(labels.ravel())[1:].tolist() == sorted(sizes[sizes >= 5], reverse=True)


def test_faults_are_found_as_separate_surfaces():
    survey = model_survey((24, 80, 64), faults=2, noise=0.1)
    labels = discontinuities(coherence(survey.seismic, period=8), period=8)
    score = score_faults(labels, survey.throw, survey)
    assert min(score.precision, score.recall) > 0.8
    one, other = (set(labels[survey.fault_labels == label]) - {0} for label in (1, 2))
    assert not one & other


def test_the_edges_of_a_channel_are_found():
    survey = model_survey((48, 48, 64), channel=True, noise=0.05)
    labels = discontinuities(coherence(survey.seismic, period=8), period=8)
    found = (labels > 0)[np.abs(survey.age - survey.channel_age) < 1.5]
    in_map = np.zeros(survey.live.shape, bool)
    in_map[*np.argwhere(np.abs(survey.age - survey.channel_age) < 1.5)[found].T[:2]] = True
    banks = ndimage.binary_dilation(survey.channel) & ~survey.channel
    assert ndimage.binary_dilation(in_map, iterations=2)[banks].mean() > 0.9
    assert ndimage.binary_dilation(banks, iterations=2)[in_map].mean() > 0.9


def test_a_coherent_volume_has_no_surfaces():
    assert not discontinuities(np.ones((4, 4, 10)), period=8).any()
