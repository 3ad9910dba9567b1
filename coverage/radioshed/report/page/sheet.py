"""A picture with one byte a pixel, which is several times quicker to save than one in RGB.

The last indices are a ramp from black to white, so text on white is smoothed as on a grey picture.
"""

import functools
import importlib.util
import io
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

Box = tuple[float, float, float, float]  # left, top, right, bottom
BLACK, GREY, WHITE = 216, 238, 255
_FIRST_INK = 184  # below it are the map's colours, each in its shades
_DARKEST_SHADE = 173
_LABEL_PX, _MOST_IN_A_LABEL = 20, 4


class Sheet:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._image = Image.new("L", (width, height), WHITE)
        self.pen = ImageDraw.Draw(self._image)
        self._palette = np.zeros((256, 3))
        self._palette[BLACK:] = np.linspace(0, 255, 256 - BLACK)[:, None]
        self._inks: dict[str, int] = {}
        self._labels: list[Box] = []

    def ink(self, colour: str) -> int:
        """The index of a flat colour; black once the palette is full."""
        if colour not in self._inks and _FIRST_INK + len(self._inks) < BLACK:
            self._inks[colour] = _FIRST_INK + len(self._inks)
            self._palette[self._inks[colour]] = ImageColor.getrgb(colour)
        return self._inks.get(colour, BLACK)

    def paste_shaded(
        self,
        corner: tuple[int, int],
        classes: Image.Image,
        colours: Sequence[str],
        relief: Image.Image | None,
    ) -> None:
        """Paste a picture of indices into `colours`, darkened by a relief of the same size."""
        count = min(_FIRST_INK // len(colours), 10)
        shades = np.linspace(255, _DARKEST_SHADE, count)
        rgb = np.array([ImageColor.getrgb(colour) for colour in colours])
        self._palette[: len(rgb) * count] = (rgb[:, None] * shades[:, None] / 255).reshape(-1, 3)
        indices = np.asarray(classes) * np.uint8(count)
        if relief is not None:
            nearest = np.abs(np.arange(256)[:, None] - shades).argmin(axis=1).tolist()
            indices += np.asarray(relief.point(nearest))
        self._image.paste(Image.fromarray(indices), corner)

    @contextmanager
    def clipped_to(self, box: tuple[int, int, int, int]) -> Iterator[ImageDraw.ImageDraw]:
        """A pen whose origin is the box's corner."""
        part = self._image.crop(box)
        yield ImageDraw.Draw(part)
        self._image.paste(part, box)

    def text(
        self,
        corner: tuple[float, float],
        words: str,
        size_px: int,
        width_px: float,
        lines: int = 1,
        is_bold: bool = False,
    ) -> int:
        """Write on white, wrapped and then cut short to fit; returns the height that it took."""
        font, line_px = _font(size_px, is_bold), round(1.3 * size_px)
        wrapped = _wrapped(words, font, width_px, lines)
        for index, line in enumerate(wrapped):
            self.pen.text((corner[0], corner[1] + index * line_px), line, BLACK, font)
        return line_px * len(wrapped)

    def mast(self, x: float, y: float, radius_px: float, ink: int) -> None:
        self.pen.regular_polygon((x, y, 1.3 * radius_px), 3, fill=WHITE)
        self.pen.regular_polygon((x, y, radius_px), 3, fill=ink)

    def dot(self, x: float, y: float, radius_px: float, ink: int) -> None:
        self.pen.circle((x, y), 0.6 * radius_px, ink, BLACK if radius_px > 5 else None)

    def label(
        self, x: float, y: float, names: Sequence[str], within: Box, is_area: bool = False
    ) -> None:
        """Label a mark, or an area, on a side that is free. If none is, it gets no label."""
        font = _font(_LABEL_PX - 3 * is_area, False)
        if len(names) > _MOST_IN_A_LABEL:
            names = [
                *names[: _MOST_IN_A_LABEL - 1],
                f"and {len(names) - _MOST_IN_A_LABEL + 1} more",
            ]
        lines = [_wrapped(name, font, 300, 1)[0] for name in names]
        width, height = max(map(font.getlength, lines)) + 10, 3 + 25 * len(lines)
        beside, middle = y - height / 2 - 2, x - width / 2
        corners = (x + 18, beside), (x - 18 - width, beside), (middle, y + 14)
        for left, top in (*[(middle, beside)] * is_area, *corners, (middle, y - 18 - height)):
            box = left, top, left + width, top + height
            is_inside = np.all(np.less(within[:2], box[:2]) & np.less(box[2:], within[2:]))
            if is_inside and not any(_overlap(box, other) for other in self._labels):
                self._labels.append(box)
                self.pen.rectangle(box, WHITE, None if is_area else GREY)
                for index, line in enumerate(lines):
                    self.pen.text((left + 5, top + 2 + 25 * index), line, BLACK, font)
                return

    def keep_clear(self, x: float, y: float) -> None:
        """No label will hide the mark there."""
        self._labels.append((x - 10, y - 10, x + 10, y + 10))

    def tag(self, corner: tuple[float, float], words: str) -> None:
        """Small words on a white patch."""
        font = _font(16, False)
        box = *corner, corner[0] + font.getlength(words) + 6, corner[1] + 20
        self._labels.append(box)
        self.pen.rectangle(box, WHITE)
        self.pen.text((corner[0] + 3, corner[1] + 1), words, BLACK, font)

    def png(self) -> bytes:
        content = io.BytesIO()
        self._image.putpalette(np.rint(self._palette).astype(np.uint8).tobytes())
        self._image.save(content, "PNG", compress_level=1, compress_type=zlib.Z_RLE, dpi=(220, 220))
        return content.getvalue()


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _wrapped(words: str, font: ImageFont.FreeTypeFont, width_px: float, most: int) -> list[str]:
    lines = [" ".join(words.split())[:400]]
    while (length_px := font.getlength(lines[-1])) > width_px:
        line = lines.pop()
        end = int(len(line) * width_px / length_px)
        while end > 1 and font.getlength(f"{line[:end]}…") > width_px:
            end -= 1
        if len(lines) + 1 == most:
            return [*lines, f"{line[:end]}…"]
        head = line[: end + 1].rpartition(" ")[0] or line[:end]
        lines += [head, line[len(head) :].lstrip()]
    return lines


@functools.cache
def _font(size_px: int, is_bold: bool) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which comes with matplotlib; importing that would take too long."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    name = "DejaVuSans-Bold.ttf" if is_bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(spec.origin).parent / "mpl-data/fonts/ttf" / name, size_px)
