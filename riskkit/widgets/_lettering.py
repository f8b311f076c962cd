"""Plain labels drawn by Pillow, which is several times quicker at it than Matplotlib."""

from functools import lru_cache
from typing import TypeGuard

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text
from PIL import Image, ImageDraw, ImageFont

_ACROSS = {"left": "l", "center": "m", "right": "r"}
_DOWN = {"top": "a", "center": "m", "center_baseline": "m", "baseline": "s", "bottom": "d"}


def is_plain_label(artist: Artist) -> TypeGuard[Text]:
    """Whether an artist is one level line of opaque text, with no box, outline or clipping.

    Pillow has no fallback fonts, so the text's own font must have all its characters.
    """
    return (
        type(artist) is Text
        and not (artist.get_rotation() or artist.get_bbox_patch() or artist.get_path_effects())
        and not (artist.get_clip_on() and artist.get_clip_box())
        and artist.get_alpha() is None
        and "\n" not in artist.get_text()
        and not lacks_characters(artist)
    )


def lacks_characters(label: Text) -> bool:
    if label.get_text().isascii():
        return False
    font = get_font(findfont(label.get_fontproperties()))
    return not all(font.get_char_index(ord(each)) for each in label.get_text() if each != "\n")


def draw_labels(picture: Image.Image, labels: list[Text], dpi: float) -> None:
    pen = ImageDraw.Draw(picture)
    for label in labels:
        x, y = label.get_transform().transform(label.get_unitless_position())
        if label.get_visible() and label.get_text() and np.hypot(x, y) < 1e5:
            pen.text(
                (round(x), round(picture.height - y)),
                label.get_text(),
                fill=to_hex(label.get_color()),
                font=_font(label.get_fontproperties().copy(), dpi),
                anchor=_ACROSS[label.get_horizontalalignment()]
                + _DOWN[label.get_verticalalignment()],
            )


@lru_cache(maxsize=32)
def _font(properties: FontProperties, dpi: float) -> ImageFont.FreeTypeFont:
    pixels = properties.get_size_in_points() * dpi / 72
    return ImageFont.truetype(
        str(findfont(properties)), pixels, layout_engine=ImageFont.Layout.BASIC
    )
