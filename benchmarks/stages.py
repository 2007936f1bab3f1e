"""Time every stage on one survey: `python benchmarks/stages.py [SURVEY] [--threads 1 2] [--memory 6GB]`.

With no survey, one is modelled. Each stage runs in a new process with its kernels loaded, so that its peak memory is
its own. A yardstick is the time SciPy takes to smooth the same samples. Bandwidth counts the samples that a stage reads
from and writes to the project as float32, against a large copy on as many threads: it is the least the stage moves.
"""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import tempfile
import threading
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
from scipy import ndimage

from seiscore.io.exports import write_volume
from seiscore.modelling.demo import demo_survey
from seiscore.project.store import Store
from seiscore.project.volumes import Encoding
from seiscore.runtime.parallel import parallel_map, thread_count
from seiscore.survey.arrays import Volume
from seiscore.workflow.demo import create_demo
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.running.resources import Resources, default_memory, parse_size
from seiscore.workflow.volumes.importing import import_file

COPIED_SAMPLES = 2**26
YARDSTICK_SAMPLES = 10**8
STRUCTURE_TENSOR_SAMPLES = 8 * 10**6


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    moved_bytes: int


def measure(work: Callable[[], object]) -> Cost:
    process, resident, moved, over = psutil.Process(), [0], [], threading.Event()

    def watch() -> None:
        while not over.wait(0.01):
            resident.append(process.memory_info().rss)

    def counting(method: Callable[..., object]) -> Callable[..., object]:
        def counted(encoding: Encoding, values: Volume, *rest: Volume) -> object:
            moved.append(4 * values.size)
            return method(encoding, values, *rest)

        return counted

    threading.Thread(target=watch, daemon=True).start()
    with patch.multiple(Encoding, encode=counting(Encoding.encode), decode=counting(Encoding.decode)):
        seconds = timeit.timeit(work, "gc.enable()", number=1)
    over.set()
    return Cost(seconds, max(*resident, process.memory_info().rss), sum(moved))


def run_step(step: str, survey: Path, project: Path, memory: int) -> Cost:
    if step == "import":
        return measure(lambda: import_file(survey, project, overwrite=True))
    with Store(project.with_name("warm-up"), writable=True) as small:
        runner.run(small, [step], force=True)
    with Store(project, writable=True) as store:
        return measure(lambda: runner.run(store, [step], resources=Resources(memory)))


def in_new_process(step: str, survey: Path, project: Path, memory: int) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run_step, step, survey, project, memory).result()


def bandwidth() -> float:
    """Bytes read and written in a second by copying arrays much larger than the caches."""
    source, target = (np.array_split(np.ones(COPIED_SAMPLES, np.float32), thread_count()) for _ in range(2))
    pairs = list(zip(target, source, strict=True))
    seconds = min(timeit.repeat(lambda: parallel_map(lambda pair: np.copyto(*pair), pairs), number=1, repeat=5))
    return 8 * COPIED_SAMPLES / seconds


def scaled_seconds(project: Path, work: Callable[[Volume], object], most_samples: int, repeat: int) -> float:
    """The time of `work` on the survey, scaled up from its first inlines where the whole has too many samples."""
    seismic = Store(project).require("survey").volume("seismic")
    part = seismic[: max(most_samples // math.prod(seismic.shape[1:]), 1)]
    return min(timeit.repeat(lambda: work(part), number=1, repeat=repeat)) * seismic.shape[0] / len(part)


def structure_tensor_normals(part: Volume) -> object:
    from structure_tensor import eig_special_3d, structure_tensor_3d

    return eig_special_3d(structure_tensor_3d(part, 1.0, 2.0))


def print_table(costs: dict[str, Cost], samples: int, yardstick: float) -> None:
    copying = bandwidth()
    print(f"\nThreads: {thread_count()}. Copying runs at {copying / 1e9:.1f} GB/s.\n")
    print("| Stage | Seconds | Yardsticks | Million samples/s | Peak GB | Peak in cubes | Share of bandwidth |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for step, cost in costs.items():
        speed = f"{cost.seconds:.2f} | {cost.seconds / yardstick:.1f} | {samples / cost.seconds / 1e6:.2f}"
        memory = f"{cost.peak_bytes / 1e9:.2f} | {cost.peak_bytes / (4 * samples):.1f}"
        print(f"| {step} | {speed} | {memory} | {cost.moved_bytes / cost.seconds / copying:.1%} |", flush=True)


def benchmark(survey: Path, folder: Path, thread_counts: list[int], memory: int) -> None:
    project, tables = folder / "project", []
    create_demo(folder / "warm-up", shape=(32, 64, 96))
    for threads in thread_counts:
        os.environ["SEISCORE_THREADS"] = str(threads)
        steps = "import", *(stage.name for stage in pipeline.with_parameters(pipeline.AUTOMATIC, {}))
        costs = {step: in_new_process(step, survey, project, memory) for step in steps}
        seconds, peaks, moved = zip(*((c.seconds, c.peak_bytes, c.moved_bytes) for c in costs.values()), strict=True)
        costs["all"], shape = Cost(sum(seconds), max(peaks), sum(moved)), Store(project).geometry.shape
        if not tables:
            yardstick = scaled_seconds(project, lambda part: ndimage.gaussian_filter(part, 2.0), YARDSTICK_SAMPLES, 3)
            print(f"{survey.name}: {' × '.join(map(str, shape))} samples. A yardstick is {yardstick:.3f} s.")
        print_table(costs, math.prod(shape), yardstick)
        tables.append(costs)
    print()
    if len(tables) > 1:
        gain = tables[0]["all"].seconds / tables[-1]["all"].seconds
        print(f"{thread_counts[-1]} threads run at {gain:.2f} times the speed of {thread_counts[0]}.")
    if find_spec("structure_tensor"):
        theirs = scaled_seconds(project, structure_tensor_normals, STRUCTURE_TENSOR_SAMPLES, 1)
        ratio = theirs / tables[-1]["slopes"].seconds
        print(f"The structure-tensor package, on one thread, takes {theirs:.2f} s: {ratio:.1f} times our slopes.")
    else:
        print("Install structure-tensor to time it beside the slopes.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", type=Path, nargs="?", help="a SEG-Y or .npy file")
    parser.add_argument("--shape", type=int, nargs=3, default=(200, 240, 200), help="of the modelled survey")
    parser.add_argument("--threads", type=int, nargs="+", default=[thread_count()], help="a table for each")
    parser.add_argument("--memory", type=parse_size, default=default_memory())
    parser.add_argument("--scratch", type=Path, help="where the project is made, if the temporary folder is too small")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
        survey = options.survey or Path(scratch, "modelled.sgy")
        if not options.survey:
            modelled = demo_survey(tuple(options.shape))
            write_volume(survey, modelled.seismic, modelled.geometry)
        benchmark(survey, Path(scratch), options.threads, options.memory)


if __name__ == "__main__":
    main()
