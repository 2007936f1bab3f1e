import io
import warnings

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.image import imread

import seiscore
from seiscore.io import fonts

LINEAR_B = "\U00010000\U00010001"


def write_font(path, characters):
    """Each character is a solid block."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in (0, 900), (900, 900), (900, 0):
        pen.lineTo(corner)
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "block"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "block"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    """The machine's only fonts, of which matplotlib has never heard."""
    (tmp_path / "damaged.ttf").write_text("no font")
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [str(path) for path in tmp_path.glob("*.ttf")])
    return tmp_path


def warnings_of(draw):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draw()
    return [str(warning.message) for warning in caught]


def labelled(name):
    figure = fonts.AnyScriptFigure((3, 3), layout="constrained")
    axes = figure.add_subplot(xlabel=f"{name} (m)")
    axes.set_title(name, weight="bold")
    axes.plot([0, 1], label=name)
    axes.legend()
    axes.annotate(name, (0.5, 0.5), style="italic")
    axes.yaxis.set_major_formatter(lambda value, _: f"{name} {value:g}")
    return figure


@pytest.mark.parametrize("format", ["png", "pdf", "svg"])
def test_one_warning_until_fonts_that_have_the_characters_are_installed(font_folder, caplog, format):
    def draw():
        labelled(LINEAR_B).savefig(io.BytesIO(), format=format)

    (warning,) = warnings_of(draw)
    assert "U+10000" in warning and "Install a font" in warning
    write_font(font_folder / "One.ttf", LINEAR_B[0])
    (warning,) = warnings_of(draw)
    assert "U+10001" in warning and "U+10000" not in warning
    write_font(font_folder / "Other.ttf", LINEAR_B[1])
    assert not warnings_of(draw) and not caplog.records


def test_the_glyph_that_is_drawn_is_the_fonts(font_folder):
    write_font(font_folder / "Blocks.ttf", LINEAR_B)
    figure = fonts.AnyScriptFigure((1, 1), dpi=72)
    figure.text(0.1, 0.2, LINEAR_B[0], size=50)
    figure.savefig(font_folder / "a.png")
    assert np.sum(imread(font_folder / "a.png")[..., 0] < 0.5) == pytest.approx(45**2, rel=0.1)


@pytest.mark.parametrize("name", ["map.png", "map.pdf", "map.svg"])
def test_a_map_titled_in_chinese(interpreted_folder, tmp_path, name):
    if fonts._covering(frozenset("断层"), frozenset(fonts.findSystemFonts()))[1]:
        pytest.skip("no font for Chinese; packaging/launch.py installs one")
    with seiscore.open_project(interpreted_folder, writable=False) as project:
        assert not warnings_of(lambda: project.study.save_map(tmp_path / name, "age:50", title="断层", size=(8, 6)))
