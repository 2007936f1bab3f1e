"""Figures whose text falls back to whichever of the machine's fonts has its characters."""

from __future__ import annotations

import unicodedata
import warnings
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import matplotlib
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, findSystemFonts, fontManager, get_font
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_PLACEHOLDERS = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "LastResortHE-Regular.ttf"))
"""A box for every character. Matplotlib warns of each one, unless this font is asked for."""
_UNASSIGNED = 0x378
"""Only a font of placeholders has this character."""
_FALLBACK = "Fallback "


class AnyScriptFigure(Figure):
    """Finds fonts for its text as it is drawn, and warns once of the characters that no font has."""

    _reported: frozenset[str] = frozenset()

    def draw(self, renderer: RendererBase) -> None:
        for axis in self.findobj(Axis):
            axis.get_majorticklabels()  # which have no text until they are asked for
        missing = frozenset().union(*map(_add_fallbacks, self.findobj(Text)))
        if missing - self._reported:
            self._reported |= missing
            shown = " ".join(f"{c} (U+{ord(c):04X})" for c in sorted(missing)[:5]) + " and more" * (len(missing) > 5)
            warnings.warn(
                f"No font on this machine has {shown}, so the figure shows boxes there. "
                "Install a font of that script, such as one of the Noto fonts, and draw it again.",
                stacklevel=1,
            )
        super().draw(renderer)


def _add_fallbacks(text: Text) -> frozenset[str]:
    """Put fonts for the characters of `text` behind its own. Returns those that no font has."""
    if text.get_text().isascii():
        return frozenset()
    own = get_font(fontManager.findfont(text.get_fontproperties()))
    # Controls, joiners and the like need no glyph.
    wanted = {c for c in text.get_text() if unicodedata.category(c) not in ("Cc", "Cf")}
    lacking = frozenset(c for c in wanted if not own.get_char_index(ord(c)))
    if not lacking:
        return lacking
    # The files themselves are searched, since matplotlib's list of fonts may be older than they are.
    paths, missing = _covering(lacking, frozenset(findSystemFonts()))
    families = [family for family in text.get_fontfamily() if not family.startswith(_FALLBACK)]
    text.set_fontfamily(families + [_family(path, text) for path in (*paths, _PLACEHOLDERS)])
    return missing


@lru_cache(1024)
def _covering(characters: frozenset[str], files: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Few of the font `files` that have `characters` between them, plain before bold; and what none has."""
    offers = []
    for path in sorted(files):
        with suppress(OSError, RuntimeError):  # damaged, or removed meanwhile
            font = FT2Font(path)
            has = {c for c in characters if font.get_char_index(ord(c))}
            if has and font.scalable and not font.get_char_index(_UNASSIGNED):
                offers.append((has, font.style_name.lower() in ("regular", "book", "normal", "medium"), path))
    paths, missing = [], characters
    while offers := [(has & missing, plain, path) for has, plain, path in offers if has & missing]:
        has, _, path = max(offers, key=lambda offer: (len(offer[0]), offer[1]))
        paths.append(path)
        missing -= has
    return paths, missing


def _family(path: str, text: Text) -> str:
    """A family that means this very file, in the weight and style of `text`."""
    weight, style = text.get_fontweight(), text.get_fontstyle()
    entry = FontEntry(path, name=f"{_FALLBACK}{path} {weight} {style}", weight=weight, style=style, size="scalable")
    if entry not in fontManager.ttflist:
        fontManager.ttflist.append(entry)
    return entry.name
