"""How far a fault, and the throw that was measured on it, are to be believed."""

from __future__ import annotations

import numpy as np

from seiscore.faults.sheets import blurred
from seiscore.survey.arrays import Floats
from seiscore.survey.surfaces import Fault

_DOUBTFUL, _BELIEVED = 0.08, 0.2  # confidences of a throw: none of it is undone, and all of it
_SPAN = 20.0  # nodes over which that confidence is averaged, so that a short poor stretch is bridged
_LEAST_OFFSET = 0.1  # periods
_SURE = 0.3  # the confidence with which the walls must match, to show that they are not offset


def believed_throw(fault: Fault) -> Floats:
    """The part of the throw that is to be undone. The rest is left for the correlations of RGT to cross."""
    assert fault.throw is not None
    if fault.confidence is None:
        return np.nan_to_num(fault.throw)
    total, count = blurred(np.stack([np.nan_to_num(fault.confidence), fault.present]), (_SPAN, _SPAN))
    return np.nan_to_num(fault.throw) * np.clip((total / (count + 1e-9) - _DOUBTFUL) / (_BELIEVED - _DOUBTFUL), 0, 1)


def offsets_nothing(fault: Fault, period: float) -> bool:
    """The reflectors plainly run straight through it."""
    if fault.throw is None or fault.confidence is None or not fault.present.any():
        return False
    largest = np.percentile(np.abs(fault.throw[fault.present]), 90)
    return bool(largest < _LEAST_OFFSET * period and fault.confidence[fault.present].mean() > _SURE)


def fault_confidence(fault: Fault) -> float:
    """From 0 to 1: the geometric mean of the evidence on it and of the confidence of its throws. NaN without those."""
    if fault.confidence is None:
        return np.nan
    return float(np.sqrt(fault.likelihood[fault.present].mean() * fault.confidence[fault.present].mean()))
