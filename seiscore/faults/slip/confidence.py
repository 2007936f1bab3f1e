"""How far a fault, and the throw that was measured on it, are to be believed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from seiscore.faults.sheets import blurred
from seiscore.faults.summary import fault_confidence
from seiscore.survey.arrays import Floats
from seiscore.survey.surfaces import Fault

_LARGE = 12.0
"""Periods: a taller fault may have a damage zone, and a throw of up to half its height."""
_DOUBTFUL, _CONFIDENT = 0.08, 0.2  # confidences of a throw: none of it is undone, and all of it
_SPAN = 20.0  # nodes over which that confidence is averaged, so that a short poor stretch is bridged
_PLAIN_OFFSET, _PLAIN_ON_A_LINE = 0.25, 0.15  # periods: a smaller throw takes its share from the evidence
_MORE_IF_REVERSE = 0.2  # evidence: reverse faults are the rarer
_TRUSTED = 0.3  # the confidence from which a throw has its full say in this
_ONE_BED, _UNMATCHED = 3.0, 0.1  # periods of height, and a share of that trust: the edge of a channel has less of both
_LEAST_ON_A_LINE = 0.35  # the confidence of a small fault that has no strike to bear it out
_LEAST_ALONE = 0.5  # and of one that has no neighbours either
_ARRAY = 4  # faults at one depth
_ARRAY_ON_A_LINE, _ARRAY_IN_A_VOLUME = 300.0, 60.0  # traces within which they lie


def is_large(fault: Fault, period: float) -> bool:
    return bool(fault.present.sum(axis=1).max(initial=0) >= _LARGE * period)


def trusted_throw(fault: Fault) -> Floats:
    """The part of the throw that is to be undone. The rest is left for the correlations of RGT to cross."""
    assert fault.throw is not None
    if fault.confidence is None:
        return np.nan_to_num(fault.throw)
    total, count = blurred(np.stack([np.nan_to_num(fault.confidence), fault.present]), (_SPAN, _SPAN))
    return np.nan_to_num(fault.throw) * np.clip((total / (count + 1e-9) - _DOUBTFUL) / (_CONFIDENT - _DOUBTFUL), 0, 1)


def needs_a_tie(fault: Fault, period: float) -> bool:
    """It is tall enough for a throw of many cycles, and its walls do not settle which.

    Either they hardly match, or they match with slip of over a period in each sense, which one fault seldom has.
    """
    if fault.throw is None or fault.confidence is None or not is_large(fault, period):
        return False
    reverse, normal = np.percentile(fault.throw[fault.present], (5, 95))
    return bool(min(-reverse, normal) > period or np.median(fault.confidence[fault.present]) < _CONFIDENT)


def rejections(
    faults: Sequence[Fault], rejectable: Sequence[bool], period: float, *, least_evidence: float
) -> list[bool]:
    """Which of the `rejectable` faults offset nothing, or are doubtful and isolated among the others."""
    rejected = [
        allowed and offsets_nothing(fault, period, least_evidence=least_evidence)
        for fault, allowed in zip(faults, rejectable, strict=True)
    ]
    passed = [index for index, verdict in enumerate(rejected) if not verdict]
    for index, isolated in zip(passed, isolated_and_doubtful([faults[index] for index in passed], period), strict=True):
        rejected[index] = rejectable[index] and isolated
    return rejected


def offsets_nothing(fault: Fault, period: float, *, least_evidence: float) -> bool:
    """It offsets the reflectors too little for its evidence: the fainter a surface, the plainer a throw it needs."""
    if fault.throw is None or fault.confidence is None or not fault.present.any():
        return False
    throw, line = fault.throw[fault.present], len(fault.inline) == 1
    offset = min(np.percentile(np.abs(throw), 90) / ((_PLAIN_ON_A_LINE if line else _PLAIN_OFFSET) * period), 1)
    trust = _trust(fault)
    least = least_evidence + trust * _MORE_IF_REVERSE * (np.median(throw) < 0)
    if (1 - trust * (1 - offset)) * np.percentile(fault.likelihood[fault.present], 80) < least:
        return True
    if trust < _UNMATCHED and fault.present.sum(axis=1).max() < _ONE_BED * period:
        return True
    return line and not is_large(fault, period) and fault_confidence(fault) < _LEAST_ON_A_LINE


def isolated_and_doubtful(faults: Sequence[Fault], period: float) -> list[bool]:
    """Which of `faults` are small, doubtful and in no array. Slumps, steep foresets and noise give such ones.

    In a volume a fault is doubtful only if its walls do not match, and an array is made of those whose walls do.
    """
    if not faults:
        return []
    line = len(faults[0].inline) == 1
    places = np.array([np.nanmean(fault.nodes, axis=(0, 1)) for fault in faults])
    tops, bases = np.array([(fault.top, fault.top + fault.inline.shape[1]) for fault in faults]).T
    doubtful = np.array([fault_confidence(one) < _LEAST_ALONE if line else _trust(one) < _UNMATCHED for one in faults])
    near = KDTree(places[:, :2]).query_ball_point(places[:, :2], _ARRAY_ON_A_LINE if line else _ARRAY_IN_A_VOLUME)
    counts = [
        ((tops[others] < depth) & (bases[others] > depth) & (line | ~doubtful[others])).sum()
        for others, depth in zip(near, places[:, 2], strict=True)
    ]
    return [
        bool(doubt and count < _ARRAY and not is_large(fault, period))
        for fault, doubt, count in zip(faults, doubtful, counts, strict=True)
    ]


def _trust(fault: Fault) -> float:
    return np.nan if fault.confidence is None else min(float(fault.confidence[fault.present].mean()) / _TRUSTED, 1)
