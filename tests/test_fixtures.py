"""What the shared fixtures must hold, lest the tests that use them pass on nothing."""

import numpy as np

import seiscore

PERIOD = 8  # samples


def test_the_interpreted_project_has_its_faults_and_the_eroded_unconformity(interpreted_folder, small_survey):
    with seiscore.open_project(interpreted_folder, writable=False) as project:
        assert len(project.faults()) == 3
        assert project.items()["U1"] == "horizon"
        found, strength = project.geometry.z.index(project.surface("U1")), project.surface("U1:strength")
    assert np.nanmedian(np.abs(found - small_survey.boundaries[0])) < PERIOD / 3
    assert (strength > 0.5).mean() > 0.5
