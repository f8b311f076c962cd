"""Installed fonts for the characters that the figures' own font lacks."""

from functools import cache

from matplotlib import font_manager
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text

from riskkit.errors import warn

_BOXES = "Last Resort"  # Matplotlib's font that has a box for every character


def add_fallback_fonts(figure: Figure) -> None:
    """Give each text the further fonts that it needs. Other texts are left as they are."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), StrCategoryFormatter):
                axis.get_majorticklabels()  # these have no text until they are asked for
    unseen = False
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = _characters(font_manager.findfont(text.get_fontproperties()))
        if lacking := [each for each in text.get_text() if ord(each) not in own and each != "\n"]:
            families = sorted(dict.fromkeys(map(_family_with, lacking)), key=_is_boxes)
            new = [each for each in families if each and each not in text.get_fontfamily()]
            text.set_fontfamily([*text.get_fontfamily(), *new])
            unseen |= any(map(_is_boxes, new))
    if unseen:
        warn(
            "no installed font has some of the characters in the labels, so figures show boxes "
            "for them. Install a font that has them, such as one of Noto's, and delete "
            "Matplotlib's cached list of fonts. Tables are not affected"
        )


def _is_boxes(family: str) -> bool:
    return family.startswith(_BOXES)


@cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):  # removed since Matplotlib listed it, or unreadable
        return frozenset()


@cache
def _family_with(character: str) -> str:
    """The first family that has a character: plain sans-serif ones first, and boxes last."""
    fonts = sorted(
        font_manager.fontManager.ttflist,
        key=lambda f: (_is_boxes(f.name), f.weight != 400, "Sans" not in f.name, f.name),
    )
    upright = (font for font in fonts if font.style == "normal")
    return next((font.name for font in upright if ord(character) in _characters(font.fname)), "")
