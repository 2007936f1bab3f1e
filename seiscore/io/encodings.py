"""The encoding of a text file that does not say."""

from __future__ import annotations

import locale
import re

_WESTERN = "cp1252"


def legacy_code_page(content: bytes) -> str:
    """This system's own if it has one. Else western, unless whole words lie outside ASCII: Cyrillic or Chinese."""
    own = locale.getencoding().lower()
    if re.fullmatch(r"cp\d{3,4}", own) and own != _WESTERN and _decodes(content, own):
        return own
    words = re.findall(rb"[\x80-\xff]+", content)[:500]
    if sum(len(word) for word in words if len(word) > 2) <= sum(map(len, words)) / 2:
        return _WESTERN
    cyrillic = [word.decode("cp1251", "replace") for word in words]
    if all(word.isalpha() and (word[1:].islower() or word.isupper() or len(word) == 1) for word in cyrillic):
        return "cp1251"
    return "gb18030" if _decodes(content, "gb18030") else "cp1251"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (UnicodeDecodeError, LookupError):
        return False
    return True
