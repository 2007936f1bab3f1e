import numpy as np

from seiscore.project.store import Store
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import fault_edits
from seiscore.workflow.running import runner
from seiscore.workflow.stages.unfaulting import read_unfaulting


def roughness(volume):
    return np.nanmean(np.diff(volume, 2, axis=1) ** 2)


def test_the_stored_model_joins_the_true_ages_and_gives_the_stored_volume(interpreted_folder, small_survey):
    with Store(interpreted_folder) as store:
        unfaulting = read_unfaulting(store.require("unfaulting"))
        smoothed, unfaulted = (Catalogue(store).volume(name)[...] for name in ("smoothed", "unfaulted"))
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
        store.save_work(store.work.with_edit(fault_edits.delete([named.fault for named in Catalogue(store).faults()])))
        runner.run(store, ["unfaulting"])
        assert read_unfaulting(store.require("unfaulting")).is_identity
        unfaulted = Catalogue(store).volume("unfaulted")[...]
    np.testing.assert_array_equal(unfaulted[small_survey.live], small_survey.seismic[small_survey.live])
