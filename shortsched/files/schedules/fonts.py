"""Finds installed fonts for the letters that matplotlib's default font lacks."""

from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager


def fonts_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """The font families that together draw the most of these texts, and the letters that none has."""
    default = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    families = [default.family_name]
    missing = {letter for text in texts for letter in text if not default.get_char_index(ord(letter))}
    # matplotlib's stored list misses the fonts that were installed after it.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: ("Regular" not in path, "Sans" not in path, path)):
        with suppress(OSError, RuntimeError, ValueError):  # Some hold only bitmaps, or are damaged.
            font = font_manager.get_font(path)
            if font.scalable and (
                found := {letter for letter in missing if font.get_char_index(ord(letter))}
            ):
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                missing -= found
        if not missing:
            break
    return families, missing
