import numpy as np

from seiscore.project.store import Store
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.stages.unfaulting import read_unfaulting
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey


def roughness(volume):
    return np.nanmean(np.diff(volume, 2, axis=1) ** 2)


def test_the_stored_model_joins_the_true_ages_and_gives_the_stored_volume(interpreted_folder, small_survey):
    with Store(interpreted_folder) as store:
        unfaulting = read_unfaulting(store.require("unfaulting"))
        smoothed, unfaulted = (Survey(store).volumes.read(name)[...] for name in ("smoothed", "unfaulted"))
    seismic, live = small_survey.seismic, small_survey.live
    np.testing.assert_allclose(unfaulted, unfaulting.unfault(seismic), atol=0.01 * seismic.std())
    assert roughness(smoothed) < 0.6 * roughness(seismic)
    assert np.corrcoef(smoothed[live].ravel(), seismic[live].ravel())[0, 1] > 0.9
    steps = [
        np.abs(np.diff(age, axis=1)) > 2 for age in (small_survey.age, unfaulting.unfault(small_survey.age, sinc=False))
    ]
    assert steps[1].sum() < 0.7 * steps[0].sum()


def test_with_every_fault_deleted_the_unfaulted_volume_is_the_seismic(interpreted_copy, small_survey):
    with Store(interpreted_copy, writable=True) as store:
        store.save_work(store.work.with_edit(fault_edits.delete(Survey(store).faults.all())))
        runner.run(store, ["unfaulting"])
        assert read_unfaulting(store.require("unfaulting")).is_identity
        unfaulted = Survey(store).volumes.read("unfaulted")[...]
    np.testing.assert_array_equal(unfaulted[small_survey.live], small_survey.seismic[small_survey.live])
