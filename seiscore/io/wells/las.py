"""LAS files, through lasio."""

from __future__ import annotations

import io
import logging
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import lasio
import numpy as np

from seiscore.io.text import Text
from seiscore.io.wells import parts
from seiscore.io.wells.units import Units, WellOptions, is_time
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.wells import WellData

_ROLES = {"INC": "inclination", "INCL": "inclination", "AZI": "azimuth", "AZIM": "azimuth", "TWT": "twt", "OWT": "owt"}
_DATUMS = "EKB", "KB", "EREF", "EDF"

logging.getLogger("lasio").setLevel(logging.ERROR)


def is_las(text: Text) -> bool:
    return any(line.lstrip().upper().startswith(("~V", "~W")) for line in text.lines[:200])


def read_las(text: Text, options: WellOptions) -> list[WellData]:
    """Its logs; and its path or its times, if it has such curves."""
    name = text.path.name
    _refuse_ragged(text)
    try:
        las = lasio.read(io.StringIO("\n".join(text.lines)))
    except Exception as error:
        raise SeiscoreError(f"{name} cannot be read as LAS: {str(error)[:120]}. Export it again as LAS 2.0.") from error
    curves = [(c.mnemonic, np.asarray(c.data, float), c.unit) for c in las.curves if c.data.dtype.kind in "fiu"]
    if not curves or not len(curves[0][1]):
        raise SeiscoreError(f"{name} has a header and no data. Export it again with its logs.")
    if is_time(curves[0][2]) or not re.match(r"(?i)DEPT|MD", curves[0][0]):
        raise SeiscoreError(
            f"{name} is indexed by {curves[0][0]}, and not by measured depth. Export its logs by depth."
        )
    header = {item.mnemonic.upper(): item for section in (las.params, las.well) for item in section}
    depth = curves[0][1], curves[0][2] or getattr(header.get("STRT"), "unit", "")
    given = {"md": depth} | {_ROLES[n.upper()]: (v, unit) for n, v, unit in curves if n.upper() in _ROLES}
    units = Units(name, options)
    if {"inclination", "azimuth"} <= given.keys():
        found = [parts.path_of(given, units)]
    else:
        found = [parts.logs_of(depth, curves[1:], units)]
        found += [parts.checkshots_of(given, units)] if given.keys() & {"twt", "owt"} else []
    datum = next((header[key] for key in _DATUMS if _number(header, key)), None)
    height = None if datum is None else float(datum.value) * units.metres(datum.unit or depth[1])
    well = str(getattr(header.get("WELL"), "value", "")).strip()
    return [replace(one, well=well, head=_head(header), datum=height, assumed=tuple(units.assumed)) for one in found]


def _number(header: dict[str, Any], key: str) -> float:
    """Zero for one that is absent or null."""
    value = getattr(header.get(key), "value", "")
    return float(value) if isinstance(value, np.number | float | int) and value > -999 else 0.0


def _head(header: dict[str, Any]) -> tuple[float, float] | None:
    for x, y in ("X", "Y"), ("XCOORD", "YCOORD"), ("XWELL", "YWELL"):
        if _number(header, x) and _number(header, y):
            return _number(header, x), _number(header, y)
    place = re.search(r"X\s*=\s*(\d+\.?\d*)[\s,]*Y\s*=\s*(\d+\.?\d*)", str(getattr(header.get("LOC"), "value", "")))
    return (float(place[1]), float(place[2])) if place else None


def _refuse_ragged(text: Text) -> None:
    """lasio would shift the values after a short row into the wrong logs, or fail without naming it."""
    start = next((k for k, line in enumerate(text.lines) if line.lstrip().upper().startswith("~A")), len(text.lines))
    if any(re.match(r"(?i)\s*(WRAP\s*\.\s*YES|VERS\s*\.\s*3)", line) for line in text.lines[:start]):
        return
    rows = ((k, re.split(r"[\s,]+|(?<=\d)(?=-)", line.strip())) for k, line in enumerate(text.lines) if k > start)
    counts = {k: len(cells) for k, cells in rows if cells[0] and not cells[0].startswith("#")}
    usual = Counter(counts.values()).most_common(1)
    for index, count in counts.items():
        if count != usual[0][0]:
            raise text.error(index, f"the row has {count} values, and the others {usual[0][0]}. Complete or remove it.")
