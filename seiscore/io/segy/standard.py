"""Traces read through segyio, from the files that it can open."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import segyio
from numpy.typing import NDArray

from seiscore.io.layout import SAMPLE_FORMATS
from seiscore.io.segy.extent import HEADER_SIZE, PREAMBLE_SIZE, TEXT_SIZE
from seiscore.io.segy.records import Records
from seiscore.io.survey_file import without_nulls
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers


def trace_reader(records: Records, *, normalised: bool) -> Callable[[Integers], NDArray[np.float32]]:
    """segyio's, unless it refuses the file, sees other records in it, or would misread its IBM floats."""
    declared = records.binary(segyio.BinField.Format) == SAMPLE_FORMATS[records.sample_format]
    start = PREAMBLE_SIZE + TEXT_SIZE * records.binary(segyio.BinField.ExtendedHeaders, "h")
    if (
        normalised
        and declared
        and "24" not in records.sample_format
        and (records.header_size, records.start) == (HEADER_SIZE, start)
    ):
        try:
            with warnings.catch_warnings(action="ignore"), _opened(records) as file:
                if (file.tracecount, len(file.samples)) == (records.count, records.samples):
                    return partial(_traces, records)
        except (OSError, RuntimeError, ValueError, IndexError, UnicodeError):
            pass
    return records.traces


def _opened(records: Records) -> segyio.SegyFile:
    return segyio.open(records.path, ignore_geometry=True, endian=records.byte_order)


def _traces(records: Records, index: Integers) -> NDArray[np.float32]:
    traces = np.zeros((len(index), records.samples), np.float32)
    order = np.argsort(index, kind="stable")[np.count_nonzero(index < 0) :]
    wanted = index[order]
    edges = np.union1d(np.flatnonzero(np.diff(wanted) != 1) + 1, [*range(0, len(wanted), records.batch), len(wanted)])
    try:
        with _opened(records) as file, np.errstate(over="ignore", invalid="ignore"):
            for start, stop in pairwise(edges.astype(int).tolist()):
                traces[order[start:stop]] = file.trace.raw[int(wanted[start]) : int(wanted[start]) + stop - start]
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise SeiscoreError(
            f"{records.path.name} was cut short or moved while it was being read. Import it again."
        ) from error
    return without_nulls(traces)
