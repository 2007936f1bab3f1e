"""The outline of a geobody on a section or a map."""

from __future__ import annotations

import numpy as np

from seiscore.mapping.closures import outline
from seiscore.mapping.geobodies import Geobody
from seiscore.survey.arrays import Floats, Shape
from seiscore_app.window.views.projection import Projection, Section, joined


def body_outline(body: Geobody, projection: Projection, shape: Shape) -> Floats:
    """On a section, its top and its base; on a map, its whole extent."""
    if isinstance(projection, Section):
        top = body.top(shape)
        return joined([projection.surface_line(top), projection.surface_line(top + body.thickness(shape))])
    return joined([(ring + body.corner)[:, ::-1] for ring in outline(np.asarray(body.inside.any(axis=2)))])
