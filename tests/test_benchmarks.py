"""That the stage benchmark still runs. Nothing here is timed."""

import runpy
from pathlib import Path

from seiscore.io.exports import write_volume
from seiscore.workflow.demo import create_demo

BENCHMARKS = Path(__file__).resolve().parents[1] / "benchmarks"


def test_the_stage_benchmark_counts_what_a_stage_reads_and_writes(tmp_path, small_survey):
    run_step, survey = runpy.run_path(BENCHMARKS / "stages.py")["run_step"], tmp_path / "survey.sgy"
    write_volume(survey, small_survey.seismic, small_survey.geometry)
    create_demo(tmp_path / "warm-up", shape=(32, 64, 96))
    for step, cubes in ("import", 1), ("conditioning", 2):
        assert (
            run_step(step, survey, tmp_path / "project", 2 * 10**9).moved_bytes >= cubes * small_survey.seismic.nbytes
        )
