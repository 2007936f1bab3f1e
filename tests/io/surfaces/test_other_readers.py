"""Each export as another project reads it. Readers that only the `readers` extra installs skip without it."""

import numpy as np
import pytest
import surfio
import zmapio

from seiscore.io.exports import write_faults, write_horizon


@pytest.fixture
def exported(tmp_path, either_geometry, horizon):
    def export(name, format=None):
        write_horizon(tmp_path / name, "Top", horizon, either_geometry, format=format)
        return str(tmp_path / name)

    return export


@pytest.fixture
def check(either_geometry, horizon, plane):
    """Points lie on the horizon, cover it, and leave its holes open."""

    def check(x, y, z, *, resampled=False):
        x, y, z = (np.ravel(values)[np.isfinite(np.ravel(z))] for values in (x, y, z))
        i, j = either_geometry.from_world(x, y)
        np.testing.assert_allclose(z, 800 + 4 * plane(i, j), atol=0.06 if resampled else 0.002)
        covered = np.zeros(horizon.shape, bool)
        covered[np.rint(i).astype(int), np.rint(j).astype(int)] = True
        assert not covered[np.isnan(horizon)].any()
        assert covered[np.isfinite(horizon)].mean() >= (0.85 if resampled else 1)

    return check


def assert_on_faults(world, geometry):
    _, j = geometry.from_world(world[:, 0], world[:, 1])
    assert set(np.round(j - geometry.z.index(world[:, 2]) / 8, 2)) == {2, 11}


@pytest.mark.parametrize("format", ["xyz", "opendtect"])
def test_numpy_reads_points(exported, check, format):
    check(*np.loadtxt(exported("a", format)).T)


def test_numpy_reads_csv(exported, check, either_geometry):
    table = np.genfromtxt(exported("a.csv"), delimiter=",", names=True)
    check(table["x"], table["y"], table["z"])
    check(*either_geometry.to_world((table["inline"] - 100) / 2, table["crossline"] - 2300), table["z"])


def test_surfio_reads_irap(exported, check):
    surface = surfio.IrapSurface.from_ascii_file(exported("a.irap"))
    header = surface.header
    a, b = np.indices(surface.values.shape)
    world = (
        header.xori + 1j * header.yori + (a * header.xinc + 1j * b * header.yinc) * np.exp(1j * np.radians(header.rot))
    )
    check(world.real, world.imag, surface.values)


def test_zmapio_reads_zmap(exported, check):
    grid = zmapio.ZMAPGrid(exported("a.zmap"))
    x = np.linspace(grid.min_x, grid.max_x, grid.no_cols)
    y = np.linspace(grid.max_y, grid.min_y, grid.no_rows)
    check(*np.meshgrid(x, y, indexing="ij"), grid.z_values, resampled=True)


def test_vtk_reads_meshes(exported, check, tmp_path, either_geometry, faults):
    pyvista = pytest.importorskip("pyvista")
    mesh = pyvista.read(exported("a.vtk"))
    check(*mesh.points.T)
    assert mesh.is_all_triangles
    write_faults(tmp_path / "f.vtk", faults, either_geometry)
    mesh = pyvista.read(tmp_path / "f.vtk")
    assert_on_faults(mesh.cell_centers().points, either_geometry)
    assert set(zip(mesh["surface"], mesh["throw"], strict=True)) == {(1, 12), (2, -8)}


@pytest.mark.parametrize(("name", "format"), [("a.irap", "irap_ascii"), ("a.zmap", "zmap_ascii")])
def test_xtgeo_reads_grids(exported, check, name, format):
    surface = pytest.importorskip("xtgeo").surface_from_file(exported(name), fformat=format)
    check(*surface.get_xy_values(asmasked=False), surface.values.filled(np.nan), resampled=name == "a.zmap")


def test_resqpy_reads_charisma(exported, check, tmp_path, either_geometry, faults):
    pytest.importorskip("resqpy")
    from resqpy import crs, lines, model, surface

    parent = model.new_model(str(tmp_path / "model.epc"))
    system = crs.Crs(parent)
    system.create_xml()
    points = surface.PointSet(parent, crs_uuid=system.uuid, charisma_file=exported("a.txt", "charisma"))
    check(*points.full_array_ref().T)
    write_faults(tmp_path / "f.txt", faults, either_geometry, format="charisma")
    sticks = lines.PolylineSet(parent, charisma_file=str(tmp_path / "f.txt"), crs_uuid=system.uuid)
    assert_on_faults(sticks.coordinates, either_geometry)


def test_opengeode_reads_tsurf(exported, check, tmp_path, either_geometry, faults):
    opengeode = pytest.importorskip("opengeode")
    pytest.importorskip("opengeode_geosciencesio")

    def vertices(path):
        mesh = opengeode.load_triangulated_surface3D(str(path))
        assert mesh.nb_polygons() > 0
        # OpenGeode turns depths into elevations.
        return np.array([[mesh.point(v).value(k) for k in range(3)] for v in range(mesh.nb_vertices())]) * (1, 1, -1)

    check(*vertices(exported("a.ts")).T)
    write_faults(tmp_path / "f.ts", faults, either_geometry)
    assert_on_faults(vertices(tmp_path / "f.ts"), either_geometry)
