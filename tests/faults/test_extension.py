from dataclasses import replace

import numpy as np
from scipy import ndimage

from seiscore.faults.slip.extension import extend


def test_a_plane_with_holes_is_carried_on_as_that_plane_from_the_nearest_nodes(plane):
    whole = plane(turn=35, dip=60)
    absent = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=whole.inline.shape), 2) > 0.05
    fault = replace(whole, **{name: np.where(absent, np.nan, getattr(whole, name)) for name in ("inline", "crossline")})
    extension = extend(fault, rows=5, columns=3)
    np.testing.assert_allclose(extension.nodes[3:-3, 5:-5], whole.nodes, atol=0.01)
    np.testing.assert_allclose(np.diff(extension.nodes, 2, axis=1), 0, atol=0.01)
    expected = ndimage.distance_transform_edt(np.pad(absent, ((3, 3), (5, 5)), constant_values=True))
    np.testing.assert_allclose(extension.distance, expected, atol=1e-5)
    assert fault.present[extension.nearest].all()
