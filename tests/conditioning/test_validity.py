import numpy as np
import pytest

from seiscore.conditioning.seabed import pick_seabed, seabed_surface
from seiscore.conditioning.validity import measure_levels, valid_only
from seiscore.methods import model_survey


@pytest.fixture
def traces():
    return model_survey((1, 80, 120), seed=1).seismic[0]


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30, -999.25, 1e9, -300.0])
def test_a_null_or_a_spike_is_masked_and_nothing_else_is(traces, bad):
    traces[[3, 40], [50, 7]] = bad
    assert np.argwhere(np.isnan(valid_only(traces, measure_levels(traces)))).tolist() == [[3, 50], [40, 7]]


@pytest.mark.parametrize("mute", [0, 128, -999])
def test_mutes_are_masked_whatever_their_value(traces, mute):
    muted = np.arange(120) < 10 + np.arange(80)[:, None] // 2
    muted[:20, 60:90] = muted[30, -5:] = True
    traces[muted] = mute
    np.testing.assert_array_equal(np.isnan(valid_only(traces, measure_levels(traces))), muted)


def test_clipping_and_a_bright_spot_are_data(traces):
    traces[30:34, 50:60] *= 6
    traces[:, 20:100] = traces[:, 20:100].clip(-1, None)
    assert np.isfinite(valid_only(traces, measure_levels(traces))).all()


def marine(traces, polarity, noise):
    seabed = 40 + 12 * np.sin(np.arange(len(traces)) / 15)
    below = np.arange(traces.shape[1]) - seabed[:, None]
    phase = (np.pi * below / 8) ** 2
    water = np.random.default_rng(0).normal(0, noise, traces.shape)
    return seabed, traces * (below > 8) + 5 * polarity * (1 - 2 * phase) * np.exp(-phase) + water


@pytest.mark.parametrize(("polarity", "noise"), [(1, 0.1), (-1, 0.1), (1, 0)])
def test_the_seabed_is_picked_on_its_main_lobe(traces, polarity, noise):
    seabed, section = marine(traces, polarity, noise)
    picks = pick_seabed(section, 8.0)
    assert picks.polarity == polarity
    assert np.abs(picks.depth - seabed).max() < 0.3


def test_a_burst_of_noise_in_the_water_does_not_lift_the_seabed(traces):
    seabed, section = marine(traces, 1, 0.05)
    section[20, 15:19] = 6, -6, 6, -6
    picks = pick_seabed(section, 8.0).depth[None]
    assert picks[0, 20] < 20
    assert np.abs(seabed_surface(picks, np.ones((1, 80), bool), 8.0)[0] - seabed).max() < 1


def test_neither_a_land_survey_nor_a_dim_top_has_a_seabed(traces):
    assert pick_seabed(traces, 8.0).polarity == 0
    assert pick_seabed(traces * np.linspace(0.1, 1, 120), 8.0).polarity == 0
