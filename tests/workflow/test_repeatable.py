import os
import subprocess
import sys

import numpy as np
from scipy import signal

import seiscore


def test_a_cold_cache_and_a_warm_one_agree_exactly_on_any_number_of_threads(small_survey, tmp_path):
    np.save(tmp_path / "survey.npy", signal.resample_poly(small_survey.seismic, 2, 1, axis=2))
    for name, threads in ("cold", 1), ("warm", 3):
        words = ["interpret", tmp_path / "survey.npy", "-o", tmp_path / name, "--threads", str(threads)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "XDG_STATE_HOME": str(tmp_path)}
        done = subprocess.run([sys.executable, "-m", "seiscore_app", *words], env=environment, capture_output=True)
        assert (done.returncode, b"Compiling" in done.stderr) == (0, name == "cold")
    with seiscore.open_project(tmp_path / "cold") as cold, seiscore.open_project(tmp_path / "warm") as warm:
        volumes = [name for name, kind in cold.items().items() if kind == "volume"]
        assert {"wheeler", "rgt", "throw"} <= set(volumes)
        for name in volumes:
            np.testing.assert_array_equal(cold.volume(name)[...], warm.volume(name)[...], name)
