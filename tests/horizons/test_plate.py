import numpy as np
import pytest

from seiscore.horizons.thin_plate import ThinPlate, edges_within, gradient, smooth_within, steps_of


def everywhere(shape):
    return edges_within(np.ones(shape, bool))


@pytest.mark.parametrize("shape", [(7, 9), (9, 7), (1, 12), (12, 1), (2, 2), (1, 1)])
def test_the_matrix_is_symmetric_and_both_solvers_invert_it(shape):
    rng = np.random.default_rng(0)
    plate = ThinPlate(everywhere(shape) & (rng.random((2, *shape)) < 0.8), tension=0.5, bending=0.7)
    springs, targets = rng.uniform(0.5, 1, shape), rng.normal(size=shape)
    matrix = plate.matrix.toarray()
    np.testing.assert_allclose(matrix, matrix.T)
    exact = np.linalg.solve(matrix + np.diag(springs.ravel()), (springs * targets).ravel()).reshape(shape)
    np.testing.assert_allclose(plate.factorised(springs)(springs * targets), exact, atol=1e-5)
    np.testing.assert_allclose(plate.relax(np.zeros(shape), springs, targets), exact, atol=0.03)


def test_bending_is_the_energy_of_the_paper():
    depth = np.random.default_rng(1).normal(size=(6, 8))
    twist = np.diff(np.diff(depth, axis=0), axis=1)
    energy = (np.diff(depth, 2, axis=0) ** 2).sum() + 2 * (twist**2).sum() + (np.diff(depth, 2, axis=1) ** 2).sum()
    matrix = ThinPlate(everywhere(depth.shape), bending=1.0).matrix
    assert depth.ravel() @ (matrix @ depth.ravel()) == pytest.approx(energy)


def test_tension_integrates_slopes():
    depth = np.random.default_rng(2).normal(size=(6, 8))
    plate, springs = ThinPlate(everywhere(depth.shape), tension=1.0), np.zeros(depth.shape)
    springs[0, 0] = 1
    np.testing.assert_allclose(plate.factorised(springs)(plate.pull(steps_of(depth))), depth - depth[0, 0], atol=1e-5)


def test_nothing_passes_a_cut():
    joined = everywhere((5, 10))
    joined[1, :, 4] = False
    step = np.where(np.arange(10) > 4, 3.0, 0.0) + np.zeros((5, 1))
    np.testing.assert_allclose(smooth_within(step, joined, 9), step, atol=1e-5)
    np.testing.assert_allclose(ThinPlate(joined, bending=9.0).relax(step, np.ones((5, 10)), step), step, atol=1e-5)
    np.testing.assert_allclose(gradient(step + 0.5 * np.arange(10), joined)[1], 0.5)
