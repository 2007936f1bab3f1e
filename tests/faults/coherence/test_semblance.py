import numpy as np
import pytest
from scipy.spatial.distance import pdist

from seiscore.faults.coherence.equalising import equalise, histogram, incoherent
from seiscore.faults.coherence.semblance import coherence, elliptic_window, hexagonal_dips
from seiscore.modelling.forward import model_survey
from seiscore.runtime.errors import SeiscoreError


def plane_wave(inline_dip, crossline_dip, shape=(7, 9, 64)):
    i, j, t = np.indices(shape)
    return np.cos(2 * np.pi * (t - inline_dip * i - crossline_dip * j) / 8)


@pytest.mark.parametrize(("dips", "shape"), [((0.9, -1.3), (7, 9, 64)), ((0, 1.7), (1, 9, 64)), ((1.7, 0), (9, 1, 64))])
def test_a_dipping_plane_wave_is_coherent_only_if_its_dip_is_scanned(dips, shape):
    assert coherence(plane_wave(*dips, shape), period=8)[..., 10:-10].min() > 0.96
    assert np.median(coherence(plane_wave(*dips, shape), period=8, steepest=0.1)) < 0.6


def test_a_reversal_of_polarity_has_its_analytic_semblance_at_every_phase():
    seismic = plane_wave(0, 0)
    seismic[:, 5:] *= -1
    # Six traces against three: ((6 - 3) / 9)², even in a window of one sample, at a zero crossing.
    found = coherence(seismic, period=8, steepest=1e-3, window=1)
    np.testing.assert_allclose(found[3, 4], 1 / 9, atol=0.005)


def test_scale_offset_polarity_and_dead_traces_do_not_matter():
    survey = model_survey((14, 30, 40), ragged=True, noise=0)
    usual = coherence(survey.seismic, period=8, live=survey.live)
    assert np.array_equal(np.isfinite(usual).all(axis=2), survey.live)
    assert np.nanmin(usual) > 0.85
    np.testing.assert_allclose(coherence(3e25 - 1e25 * survey.seismic, period=8, live=survey.live), usual, atol=1e-3)


@pytest.mark.parametrize("shape", [(3, 3, 10), (1, 1, 1)])
def test_no_signal_is_no_discontinuity(shape):
    found = coherence(np.zeros(shape), period=8)
    assert (found == 1).all()
    assert not incoherent(found, histogram(found), 0.5).any()


def test_the_window_is_an_ellipse_and_the_dips_are_hexagonal():
    assert sorted(map(tuple, np.abs(elliptic_window((1, 2))))) == [
        (0, 0),
        (0, 1),
        (0, 1),
        (0, 2),
        (0, 2),
        (1, 0),
        (1, 0),
    ]
    dips = hexagonal_dips(2, 1)
    assert len(dips) == 19
    assert pdist(dips).min() == pytest.approx(1)
    assert np.isclose(np.hypot(*dips.T), 1).sum() == 6


def test_equalising_makes_the_threshold_a_share_of_the_survey():
    values = np.random.default_rng(0).beta(4, 1, (10, 30, 30)).astype(np.float32)
    values[0] = np.nan
    counts = histogram(values[:4]) + histogram(values[4:])
    assert incoherent(values, counts, 0.2)[1:].mean() == pytest.approx(0.2, abs=0.012)
    assert np.isnan(equalise(values[0], counts)).all()


@pytest.mark.parametrize(
    ("options", "cause"), [({"period": 0.03}, "Nyquist"), ({"period": 8, "radii": (0, 2)}, "radii")]
)
def test_impossible_windows_are_refused(options, cause):
    with pytest.raises(SeiscoreError, match=cause):
        coherence(plane_wave(0, 0), **options)
