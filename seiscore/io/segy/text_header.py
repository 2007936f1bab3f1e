"""SEG-Y's blocks of text."""

from __future__ import annotations

_LEGIBLE = 0.9  # the share of a block of text that is letters, digits, spaces and punctuation


def decode_text(block: bytes) -> str:
    """A text header, EBCDIC or ASCII, as lines."""
    text = _decoded(block)
    if "\n" in text.rstrip("\0 \r\n") and text.count("\n") > 5:
        lines = text.split("\n")
    else:
        lines = [text[k : k + 80] for k in range(0, len(text), 80)]
    return "\n".join("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines).rstrip()


def is_legible(block: bytes) -> bool:
    """Whether it is text, and not a trace."""
    text = _decoded(block)
    return bool(block) and b"\0" not in block and sum(" " <= c <= "~" for c in text) > _LEGIBLE * len(text)


def _decoded(block: bytes) -> str:
    readings = block.decode("latin-1"), block.decode("cp037")
    return max(readings, key=lambda text: sum(c == " " or (c.isascii() and c.isalnum()) for c in text))
