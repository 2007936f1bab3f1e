import tracemalloc

import numpy as np
import pytest
import segyio
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from seiscore.io.exports import write_volume
from seiscore.io.layout import Crop, Layout
from seiscore.io.surveys import inspect_survey, text_header
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box
from seiscore.survey.geometry import Axis, Geometry

NO_LINES = {189: 0, 193: 0}
COUNT = np.arange(63)


def amplitudes(survey):
    return survey.read(full_box(survey.shape))


def assert_is_the_survey(path, segy, layout=None, live=None):
    survey = inspect_survey(path, layout)
    live = np.ones((7, 9), bool) if live is None else live
    assert survey.geometry.axes == (Axis(-6, 3, 7), Axis(510, 1, 9), Axis(200, 2, 12))
    np.testing.assert_array_equal(survey.live, live)
    np.testing.assert_array_equal(amplitudes(survey), segy.cube * live[..., None])
    inline, crossline, *world = survey.geometry.corners.T
    np.testing.assert_allclose(world, segy.world(inline, crossline), rtol=0, atol=0.1)
    assert inspect_survey(path, survey.layout).geometry == survey.geometry
    return survey


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("code", "kind"), [(2, "i4"), (3, "i2"), (5, "f4"), (6, "f8"), (8, "i1"), (11, "u2")])
def test_sample_formats_in_both_byte_orders(segy, order, code, kind):
    assert_is_the_survey(segy(data=segy.cube.astype(order + kind), order=order, code=code), segy)


@pytest.mark.parametrize("order", "<>")
def test_ibm_floats(segy, order):
    words = np.resize([0xC276A000, 0x41100000, 0x40280000], (63, 12)).astype(order + "u4")
    assert amplitudes(inspect_survey(segy(data=words, order=order, code=1)))[2, 3, :3].tolist() == [
        -118.625,
        1,
        0.15625,
    ]


def test_three_byte_integers(segy):
    data = np.resize(np.uint8([255, 255, 254, 1, 2, 3]), (63, 36))
    assert amplitudes(inspect_survey(segy(data=data, code=7)))[0, 0, :2].tolist() == [-2, 0x010203]


def test_ieee_floats_declared_as_ibm_are_doubted(segy):
    path = segy(data=np.random.default_rng(0).normal(size=(63, 12)).astype(">f4"), code=1)
    assert any("--sample-format ieee" in note for note in inspect_survey(path).notes)
    assert_is_the_survey(segy(code=1), segy, Layout(sample_format="ieee"))


@pytest.mark.parametrize("at", [(9, 21), (5, 21), (17, 25), (221, 21), (9, 13), (205, 209), (229, 225)])
def test_line_numbers_at_other_bytes(segy, at):
    survey = assert_is_the_survey(segy(NO_LINES | {1: COUNT + 1, at[0]: segy.inline, at[1]: segy.crossline}), segy)
    assert f"at byte {at[0]}" in " ".join(survey.notes)


def test_line_numbers_and_coordinates_in_each_others_places(segy):
    assert_is_the_survey(segy({181: segy.inline, 185: segy.crossline, 189: segy.x, 193: segy.y}), segy)


@pytest.mark.parametrize("at", [(221, 223), (189, 193)])
def test_two_byte_line_numbers(segy, at):
    survey = assert_is_the_survey(segy(NO_LINES, {at[0]: segy.inline, at[1]: segy.crossline}), segy)
    assert survey.layout.number_size == 2


def test_the_text_header_settles_which_number_is_the_inline(segy):
    by_crossline = COUNT.reshape(7, 9).T.ravel()
    fields = NO_LINES | {205: segy.crossline, 209: segy.inline}
    assert_is_the_survey(segy(fields, keep=by_crossline, text="INLINE NO: BYTES 209-212, XLINE: BYTES 205-208"), segy)


def test_coordinates_elsewhere_or_wrongly_scaled(segy):
    assert_is_the_survey(segy({181: 0, 185: 0, 73: segy.x, 77: segy.y}), segy)
    assert_is_the_survey(segy(shorts={71: 0}), segy, Layout(coordinate_scale=0.1))
    assert_is_the_survey(segy({181: np.where(COUNT == 20, 7, segy.x)}), segy)
    assert inspect_survey(segy({181: 0, 185: 0})).geometry.xy_unit == ""


@pytest.mark.parametrize("keep", [COUNT[::-1], np.random.default_rng(0).permutation(63)])
def test_any_trace_order_and_any_box(segy, keep):
    survey = assert_is_the_survey(segy(keep=keep), segy)
    np.testing.assert_array_equal(survey.read((slice(2, 5), slice(3, 8))), segy.cube[2:5, 3:8])


def test_missing_dead_and_padded_traces(segy):
    live = (COUNT % 10 != 4) & (COUNT > 1)
    blanked = (segy.cube.reshape(63, 12) * live[:, None]).astype(">f4")
    unnumbered = {189: segy.inline * live, 193: segy.crossline * live, 181: segy.x * live, 185: segy.y * live}
    for changes in {"keep": live}, {"shorts": {29: 2 - live}}, {"data": blanked, "longs": unnumbered}:
        assert_is_the_survey(segy(**changes), segy, live=live.reshape(7, 9))


def test_nan_and_null_samples_are_read_as_nan(segy):
    data = segy.cube.astype(">f4")
    data[..., :3] = np.nan, -np.inf, 1e30
    np.testing.assert_array_equal(
        amplitudes(inspect_survey(segy(data=data))), np.where(np.arange(12) > 2, segy.cube, np.nan)
    )


def test_extended_text_headers(segy):
    stanza = "((SEG: EndText))".ljust(3200).encode()
    assert_is_the_survey(segy(binary={3505: 2}, gap=2 * stanza), segy)
    assert_is_the_survey(segy(binary={3505: -1}, gap=b" " * 3200 + stanza), segy)
    assert_is_the_survey(segy(binary={3505: 77}), segy)


def test_sampling_from_whichever_header_has_it(segy):
    assert_is_the_survey(segy(binary={3217: 0, 3221: 0}), segy)
    assert_is_the_survey(segy(shorts={115: 999, 117: 0}), segy)
    assert_is_the_survey(segy(shorts={109: 2000, 215: -10}), segy)
    assert inspect_survey(segy(shorts={109: -50})).geometry.z == Axis(-50, 2, 12)


def test_traces_that_start_at_different_times_share_one_axis(segy):
    survey = inspect_survey(segy(shorts={109: np.where(COUNT == 10, 206, 200)}))
    assert survey.geometry.z == Axis(200, 2, 15)
    np.testing.assert_array_equal(amplitudes(survey)[1, 1], np.r_[0, 0, 0, segy.cube[1, 1]])
    np.testing.assert_array_equal(amplitudes(survey)[1, 2], np.r_[segy.cube[1, 2], 0, 0, 0])


@pytest.mark.parametrize(
    ("text", "system", "unit"),
    [
        ("DOMAIN: DEPTH", 1, "m"),
        ("PSDM STACK", 2, "ft"),
        ("PSDM STRETCHED TO TIME", 1, "ms"),
        ("WATER DEPTH 80 M", 1, "ms"),
    ],
)
def test_time_or_depth(segy, text, system, unit):
    path = segy(binary={3255: system}, text=text)
    assert inspect_survey(path).geometry.z_unit == unit
    assert text_header(path) == f"C 1 {text}"


def test_a_crooked_line_without_line_numbers(segy):
    x, y = 4_000_000 + 250 * COUNT, 60_000_000 + 5 * COUNT**2
    survey = inspect_survey(segy(NO_LINES | {21: 1000 + 2 * COUNT, 181: x, 185: y}))
    assert survey.geometry.axes[:2] == (Axis(1, 1, 1), Axis(1000, 2, 63))
    np.testing.assert_allclose(survey.geometry.to_world(0, COUNT), [x / 10, y / 10], rtol=0, atol=1e-6)
    np.testing.assert_array_equal(amplitudes(survey)[0], segy.cube.reshape(63, 12))


@pytest.mark.parametrize(
    "fields", [NO_LINES, {189: 1, 193: 1}, {189: 100 + COUNT, 193: 700 + COUNT // 2}, {189: 100 + COUNT, 193: 5}]
)
def test_bare_lines_traverses_and_single_crosslines_are_one_inline(segy, fields):
    assert inspect_survey(segy(fields | {181: 0, 185: 0})).shape == (1, 63, 12)


@pytest.mark.parametrize(
    ("changes", "message", "remedy"),
    [
        ({"binary": {3217: 4000}}, "4 ms in its binary header and 2 ms.*--interval", Layout(interval=2)),
        ({"binary": {3217: 0}, "shorts": {117: 0}}, "no sample interval.*--interval", Layout(interval=2)),
        ({"keep": np.r_[COUNT, 11]}, "inline -3, crossline 512.*--duplicates", Layout(duplicates="first")),
        ({"shorts": {109: 200 + COUNT % 2}}, "--first-z", Layout(first_z=200)),
        ({"binary": {3225: 0}}, "--sample-format", Layout(sample_format="ieee")),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(segy, changes, message, remedy):
    with pytest.raises(SeiscoreError, match=message):
        inspect_survey(segy(**changes))
    assert_is_the_survey(segy.path, segy, remedy)


@pytest.mark.parametrize(("which", "kept"), [("first", 0), ("last", 1)])
def test_the_chosen_duplicate_is_kept(segy, which, kept):
    survey = inspect_survey(segy({193: np.where(COUNT == 1, 510, segy.crossline)}), Layout(duplicates=which))
    np.testing.assert_array_equal(amplitudes(survey)[0, 0], segy.cube[0, kept])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({189: COUNT // 21, 193: COUNT // 3 % 7, 37: 100 * (COUNT % 3)}, "pre-stack"),
        (NO_LINES | {21: COUNT // 7, 37: 100 * (COUNT % 7)}, "pre-stack"),
        (NO_LINES | {9: COUNT // 9, 13: COUNT % 9, 181: 0, 185: 0}, "pre-stack"),
        (NO_LINES | {9: COUNT // 9, 21: COUNT // 9 + COUNT % 9, 37: 50 * (COUNT % 9), 181: 0, 185: 0}, "pre-stack"),
        ({189: np.where(COUNT == 5, 2**31 - 1, COUNT // 9)}, "The limit is 100 bins a trace"),
        (NO_LINES, "covers an area"),
    ],
)
def test_refusals(segy, fields, message):
    with pytest.raises(SeiscoreError, match=message):
        inspect_survey(segy(fields))


@pytest.mark.parametrize(
    ("length", "message"), [(0, "empty"), (900, "truncated"), (3600, "truncated"), (-9, "truncated")]
)
def test_short_files(segy, length, message):
    segy.path.write_bytes(segy().read_bytes()[:length])
    with pytest.raises(SeiscoreError, match=message):
        inspect_survey(segy.path)


def test_a_file_cut_between_traces_is_suspected(segy):
    assert "truncated" in inspect_survey(segy(keep=np.s_[:-4])).notes[-1]
    assert "truncated" not in inspect_survey(segy(keep=np.s_[4:])).notes[-1]


def test_missing_and_foreign_files(tmp_path):
    (tmp_path / "notes.sgy").write_text("Picks for Tuesday\n" * 400)
    for name, message in {"notes.sgy": "not a SEG-Y", "absent.sgy": "does not exist", "": "folder"}.items():
        with pytest.raises(SeiscoreError, match=message):
            inspect_survey(tmp_path / name)


def test_impossible_options_are_named():
    with pytest.raises(SeiscoreError, match="--inline-byte cannot be 400"):
        Layout(inline_byte=400)
    with pytest.raises(SeiscoreError, match="--interval cannot be nan"):
        Layout(interval=np.nan)


def test_cropping_keeps_numbers_and_places(segy):
    survey = inspect_survey(segy())
    part = survey.cropped(Crop((-4, 6), (515, 9999), (204, 211)))
    assert part.geometry.axes == (Axis(-3, 3, 4), Axis(515, 1, 4), Axis(204, 2, 4))
    np.testing.assert_array_equal(amplitudes(part), segy.cube[1:5, 5:, 2:6])
    np.testing.assert_array_equal(part.preview(1), segy.cube[2, 5:, 2:6])
    np.testing.assert_allclose(part.geometry.to_world(0, 0), segy.world(-3, 515), rtol=0, atol=0.1)
    with pytest.raises(SeiscoreError, match="run from -6 to 12"):
        survey.cropped(Crop(inlines=(40, 50)))


def test_inspection_never_holds_the_samples(tmp_path):
    geometry = Geometry(Axis(1, 1, 80), Axis(1, 1, 100), Axis(0, 4, 1500))
    write_volume(tmp_path / "large.sgy", np.broadcast_to(np.arange(1500, dtype=np.float32), geometry.shape), geometry)
    tracemalloc.start()
    survey = inspect_survey(tmp_path / "large.sgy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert survey.live.all()
    assert peak < survey.path.stat().st_size / 4


@settings(
    max_examples=150, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.tuples(st.integers(3210, 4200), st.binary(min_size=1, max_size=4)), min_size=1, max_size=12))
def test_damaged_headers_give_a_survey_or_a_refusal(segy, damage):
    content = bytearray(segy().read_bytes())
    for at, new in damage:
        content[at : at + len(new)] = new
    segy.path.write_bytes(content)
    try:
        survey = inspect_survey(segy.path)
    except SeiscoreError as error:
        assert "survey.sgy" in str(error)
    else:
        assert np.isfinite(amplitudes(survey)).all()
        assert np.isfinite(survey.geometry.corners).all()


def test_field_files_agree_with_segyio(field_data):
    paths = sorted((field_data / "segy").iterdir())
    assert paths
    for path in paths:
        if path.name in ("small-ps.sgy", "shot-gather.sgy"):
            with pytest.raises(SeiscoreError, match="pre-stack"):
                inspect_survey(path)
            continue
        survey = inspect_survey(path)
        with segyio.open(path, ignore_geometry=True, endian=survey.layout.byte_order) as file:
            expected = file.trace.raw[:][survey.trace_index[survey.live]]
            np.testing.assert_array_equal(amplitudes(survey)[survey.live], expected)
            np.testing.assert_allclose(survey.geometry.z.values, file.samples)
            assert amplitudes(survey).sum(dtype=float) == pytest.approx(file.trace.raw[:].sum(dtype=float))
