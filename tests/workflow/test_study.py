from html.parser import HTMLParser

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio

import seiscore

NAME = "<b>$x_$"
OWN_SYSTEM = pyproj.CRS("+proj=tmerc +lon_0=4.25 +x_0=400000 +ellps=intl +type=crs").to_wkt()


@pytest.fixture
def project(with_wells):
    with seiscore.open_project(with_wells) as opened:
        opened.wells.horizon("Marker")
        yield opened


def test_a_thickness_is_the_modellers(gentle_with_wells, gentle_survey):
    true = 4 * (gentle_survey.horizon(0.6 * 96) - gentle_survey.horizon(0.12 * 96))
    with seiscore.open_project(gentle_with_wells) as project:
        for top in ("Marker", "Upper Shale"):
            project.wells.horizon(top)
        assert np.nanmedian(np.abs(project.study.map("Marker", "thickness", base="Upper Shale") - true)) < 2


def test_an_impossible_thickness_is_refused(project):
    project.wells.horizon("Upper Shale")
    project.edit("Marker").erase([(1000, 2000), (1020, 2000), (1020, 2100), (1000, 2100)])
    project.edit("Upper Shale").erase([(1019, 2000), (1050, 2000), (1050, 2100), (1019, 2100)])
    with pytest.raises(seiscore.SeiscoreError, match="never overlap"):
        project.study.map("Marker", "thickness", base="Upper Shale")


def test_a_click_on_the_channel_grows_the_channel(project, small_survey):
    bed, channel = small_survey.horizon(small_survey.channel_age), small_survey.channel
    i, j = np.argwhere(channel & np.isfinite(bed))[channel.sum() // 2]
    near = round(float(bed[i, j])) + np.arange(-3, 4)
    outside = np.nanmedian(
        [
            small_survey.seismic[a, b, round(float(bed[a, b])) + np.arange(-3, 4)]
            for a, b in np.argwhere(~channel & np.isfinite(bed))
        ],
        axis=0,
    )
    sample = near[np.abs(small_survey.seismic[i, j, near] - outside).argmax()]
    size = project.study.grow_body("Sand", project.geometry.points_to_lines(np.array([i, j, sample], float)), reach=1)
    thickness = project.surface("body:Sand:thickness")
    assert (np.isfinite(thickness) & channel).sum() / (np.isfinite(thickness) | channel).sum() > 0.7
    assert size["volume"] == pytest.approx(625 * np.nansum(thickness), rel=1e-4)
    assert project.volume("bodies")[i, j, sample] == 1


@pytest.mark.parametrize("crs", ["EPSG:23031", OWN_SYSTEM], ids=["code", "own"])
def test_gdal_reads_maps_and_polygons_in_their_place(project, tmp_path, crs):
    project.set_reference(crs=crs)
    project.study.save_map(tmp_path / "map.tif", "Marker")
    with rasterio.open(tmp_path / "map.tif") as raster:
        moved = pyproj.Transformer.from_crs(crs, raster.crs.to_wkt()).transform(*project.geometry.origin)
        assert moved == pytest.approx(project.geometry.origin, abs=0.001)
        assert next(raster.sample([project.geometry.to_world(7, 11)]))[0] == project.surface("Marker")[7, 11]
    about, _, shapes, (faults, throws, _) = pyogrio.raw.read(
        project.export("Marker:fault-polygons", tmp_path / "f.geojson")[0]
    )
    assert pyproj.CRS(about["crs"]).equals(crs) and len(shapes) >= 2 and set(faults) <= set(project.faults())
    assert throws.max() == pytest.approx(4 * 4.8, abs=5)


def test_tracts_label_their_ages_and_dates_scale_the_axis(project):
    project.study.set_tracts([(30, "Highstand"), (50, NAME, "#123456"), (70, "")])
    rgt, labels = project.volume("rgt")[20], project.volume("tracts")[20]
    assert (labels == np.select([rgt < 30, rgt < 50, rgt < 70], [0, 1, 2], 0)).mean() > 0.999
    for surface, ma in (("age:30", 5), ("age:70", 13)):
        project.study.date(surface, ma)
    assert project.study.in_ma(50) == pytest.approx(9, abs=0.1)
    with pytest.raises(seiscore.SeiscoreError, match="in that order"):
        project.study.date("age:80", 6)


def test_the_report_stands_alone_and_names_stay_text(project, tmp_path):
    project.pick(NAME, [(1020, 2030, 900)])
    project.study.set_tracts([(30, NAME), (70, "")])
    project.study.report(tmp_path / "report.html")
    tags, words, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), words.append
    parser.feed((tmp_path / "report.html").read_text("utf-8"))
    pictures = [dict(given)["src"] for tag, given in tags if tag == "img"]
    assert len(pictures) == 8 and all(source.startswith("data:image/png") for source in pictures)
    assert NAME in words and "b" not in dict(tags)


def test_the_attribute_stages_run_and_can_be_mapped(project):
    project.run("complex-trace", "spectral-bands", "thinning")
    assert np.nanmedian(project.study.map("Marker", "mean", volume="instantaneous-frequency")) == pytest.approx(
        30, abs=10
    )
    assert (project.volume("envelope")[20] >= np.abs(project.volume("seismic")[20]) - 0.2).all()
