"""A map as a picture for a document: title, legend, scale, north, coordinates and stations."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from PIL import Image

from radioshed.arrays import Floats, Integers
from radioshed.report.page.content import Report
from radioshed.report.page.scene import NOT_SERVED, Scene, legend_of, palette_for, span_of
from radioshed.report.page.shapes import STEPS_A_PX, LineLayer, PointLayer
from radioshed.report.page.sheet import BLACK, GREY, WHITE, Box, Sheet
from radioshed.report.palettes import Palette, Swatch, round_down

_MAP_PX, _LEAST_HEIGHT_PX, _LEGEND_PX, _MARGIN_PX = 1000, 720, 330, 30
_HEAD_PX, _FOOT_PX, _ROW_PX = 120, 86, 32
_MOST_NAMED, _SAME_PLACE_PX = 30, 8
_EDGE_SAMPLES, _MOST_TICKS = 200, 7


def map_picture(scene: Scene, report: Report) -> bytes:
    """A PNG of the layers that the report's map shows at the start, without contours."""
    picture = _Picture(scene)
    sheet, across_px = picture.sheet, picture.sheet.width - 2 * _MARGIN_PX
    sheet.text((_MARGIN_PX, 22), report.title, 36, across_px, is_bold=True)
    answers = [f"{answer.label}: {answer.value}" for answer in report.answers[:2]]
    if count := len(report.warnings):
        answers.append(f"See the report's {'warning' if count == 1 else f'{count} warnings'}")
    sheet.text((_MARGIN_PX, 72), " · ".join(answers), 23, across_px)
    sheet.text(
        (_MARGIN_PX, sheet.height - _FOOT_PX + 14), scene.map.caption, 18, across_px, lines=2
    )
    return sheet.png()


class _Picture:
    def __init__(self, scene: Scene) -> None:
        self.scene, frame = scene, scene.frame
        top, left, bottom, right = scene.view
        rows, columns = bottom - top, right - left
        zoom = _MAP_PX / max(rows, columns * frame.aspect)
        self.size = max(round(columns * frame.aspect * zoom), 1), max(round(rows * zoom), 1)
        self.px_a_step = np.array(self.size) / (columns, rows) / STEPS_A_PX
        self.metres_a_px = frame.pixel_m[1] / zoom
        height = max(self.size[1], _LEAST_HEIGHT_PX)
        self.sheet = Sheet(_MAP_PX + _LEGEND_PX + 2 * _MARGIN_PX, _HEAD_PX + height + _FOOT_PX)
        self.box = _MARGIN_PX, _HEAD_PX, _MARGIN_PX + _MAP_PX, _HEAD_PX + height
        self.corner = np.array(self.box[:2]) + (np.array([_MAP_PX, height]) - self.size) // 2
        self.origin = self.corner - np.array([left, top]) * STEPS_A_PX * self.px_a_step
        self.legend_x, self.legend_y = self.box[2] + _MARGIN_PX, _HEAD_PX

        self.names: dict[tuple[float, float], list[str]] = defaultdict(list)

        self._draw_raster()
        shown = [layer for layer in scene.vectors if layer.is_shown]
        for at, layer in enumerate(shown):
            if isinstance(layer, LineLayer):
                self._draw_lines(layer)
            else:
                above = [each for each in shown[at:] if isinstance(each, PointLayer)]
                self._draw_points(layer, sum(len(self._placed(each)[1]) for each in above))
        self._draw_ticks()
        self._draw_names([layer for layer in shown if isinstance(layer, LineLayer)])
        self.sheet.pen.rectangle(self.box, outline=GREY)
        self._draw_scale()
        self._draw_north()

    def _draw_raster(self) -> None:
        scene, swatches = self.scene, []
        classes = np.zeros(self.size[::-1], np.uint8)
        if scene.map.rasters:
            raster = scene.map.rasters[0]
            values, unit = scene.read(raster.path, raster.band, scene.first_step)
            span = span_of(values)
            palette = palette_for(raster, unit, span)
            classes, swatches = palette.indices(values), list(palette.swatches)
            legend = legend_of(palette, span)
            if raster.only_where:
                mask = scene.read(raster.only_where, 1, scene.first_step).values
                classes[(mask != 1) | (classes == len(swatches))] = len(swatches) + 1
                classes[mask == 0] = len(swatches)
                used = np.bincount(classes.ravel(), minlength=len(swatches))
                legend = [*(each for each in legend if used[swatches.index(each)]), NOT_SERVED]
                swatches.append(NOT_SERVED)
            self._add_legend(raster.title, palette, [*legend, Swatch(0, "#ffffff", "Not computed")])
        colours = [*(swatch.colour for swatch in swatches), "#ffffff"]
        picture = self._in_view(Image.fromarray(classes), Image.Resampling.NEAREST)
        relief = scene.relief and self._in_view(scene.relief, Image.Resampling.BILINEAR)
        self.sheet.paste_shaded(tuple(self.corner), picture, colours, relief)

    def _in_view(self, image: Image.Image, resampling: Image.Resampling) -> Image.Image:
        """The part that is drawn, at its size, of an image that spans the frame."""
        (top, left, bottom, right), (rows, columns) = self.scene.view, self.scene.frame.shape
        x, y = (left / columns, right / columns), (top / rows, bottom / rows)
        box = x[0] * image.width, y[0] * image.height, x[1] * image.width, y[1] * image.height
        return image.resize(self.size, resampling, box)

    def _add_legend(self, title: str, palette: Palette, swatches: list[Swatch]) -> None:
        sheet, x, width = self.sheet, self.legend_x, _LEGEND_PX - _MARGIN_PX
        heading = f"{title}, {palette.unit}" if palette.unit else title
        self.legend_y += sheet.text((x, self.legend_y), heading, 21, width, 3, is_bold=True) + 10
        for swatch in swatches:
            y = self._add_row(swatch.label)
            sheet.pen.rectangle((x, y - 12, x + 36, y + 12), sheet.ink(swatch.colour), GREY)
        self.legend_y += 14

    def _add_row(self, label: str) -> int:
        """Write a line of the legend; returns the height of its middle, for its symbol."""
        self.sheet.text((self.legend_x + 50, self.legend_y + 2), label, 20, _LEGEND_PX - 70)
        self.legend_y += _ROW_PX
        return self.legend_y - _ROW_PX // 2 - 2

    def _draw_lines(self, layer: LineLayer) -> None:
        steps, line, _ = layer.lines
        ink, width = self.sheet.ink(layer.colour), 3 if layer.is_dashed else 2
        with self.sheet.clipped_to(self.box) as pen:
            places = steps * self.px_a_step + self.origin - self.box[:2]
            for part in np.split(places, np.flatnonzero(np.diff(line)) + 1):
                pen.line(part.ravel().tolist(), ink, width)
        y = self._add_row(layer.title)
        self.sheet.pen.line((self.legend_x, y, self.legend_x + 36, y), ink, width)

    def _placed(self, layer: PointLayer) -> tuple[Floats, Integers]:
        """A layer's positions on the sheet, and the indices of those inside the map."""
        places = layer.steps * self.px_a_step + self.origin
        is_inside = ((places > self.box[:2]) & (places < self.box[2:])).all(axis=1)
        return places, np.flatnonzero(is_inside)

    def _draw_points(self, layer: PointLayer, crowd: int) -> None:
        """`crowd` counts its points and those drawn over them, which its names must not hide."""
        sheet, source, (places, inside) = self.sheet, layer.source, self._placed(layer)
        if not len(inside):
            return
        inks = np.full(len(places), sheet.ink(source.colour))
        radius = 13 if crowd <= _MOST_NAMED else 8 if crowd <= 300 else 3.5
        mark = sheet.mast if source.are_stations else sheet.dot
        if layer.palette and layer.values is not None:
            colours = [*(swatch.colour for swatch in layer.palette.swatches), "#ffffff"]
            inks = np.array(list(map(sheet.ink, colours)))[layer.palette.indices(layer.values)]
            legend = legend_of(layer.palette, span_of(layer.values))
            self._add_legend(layer.title, layer.palette, legend)
        else:
            mark(self.legend_x + 18, self._add_row(layer.title) + 2, 13, sheet.ink(source.colour))
        alarms = layer.alarms
        for each in inside[np.argsort(alarms[inside], kind="stable")].tolist():
            x, y = places[each].tolist()
            mark(x, y, radius * (1.4 if alarms[each] else 1.0), int(inks[each]))
            if source.are_stations and layer.labels and crowd <= _MOST_NAMED:
                near = (at for at in self.names if math.dist(at, (x, y)) < _SAME_PLACE_PX)
                self.names[next(near, (x, y))].append(layer.labels[each])

    def _draw_names(self, outlines: list[LineLayer]) -> None:
        for x, y in self.names:
            self.sheet.keep_clear(x, y)
        for (x, y), names in self.names.items():
            self.sheet.label(x, y, names, self.box)
        for layer in outlines:
            if layer.anchors is not None and len(layer.anchors) <= _MOST_NAMED:
                places = layer.anchors * self.px_a_step + self.origin
                for (x, y), name in zip(places.tolist(), layer.labels, strict=True):
                    self.sheet.label(x, y, [name], self.box, is_area=True)

    def _draw_ticks(self) -> None:
        """Latitudes on the left edge, and longitudes on the upper one."""
        left, top, right, bottom = self.box
        along_x, along_y = np.linspace((left, top), (right, bottom), _EDGE_SAMPLES).T

        def lonlat(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            column, row = ((np.column_stack([x, y]) - self.origin) / self.px_a_step / STEPS_A_PX).T
            return self.scene.frame.lonlat_at(column, row)

        for x, words in _ticks(along_x, lonlat(along_x, np.full_like(along_x, top))[0], "EW"):
            self.sheet.tag((x, top), words)
            self.sheet.pen.line((x, top - 6, x, top + 20), BLACK)
        for y, words in _ticks(along_y, lonlat(np.full_like(along_y, left), along_y)[1], "NS"):
            self.sheet.tag((left, y), words)
            self.sheet.pen.line((left - 6, y, left + 20, y), BLACK)

    def _draw_scale(self) -> None:
        length_m = round_down(200.0 * self.metres_a_px)
        length_px = round(length_m / self.metres_a_px)
        sheet, x, y = self.sheet, self.legend_x, self.box[3] - 12
        half: Box = x, y, x + length_px // 2, y + 10
        sheet.pen.rectangle((x, y, x + length_px, y + 10), WHITE, BLACK, 2)
        sheet.pen.rectangle(half, BLACK)
        words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        sheet.text((x, y - 30), words, 20, _LEGEND_PX)

    def _draw_north(self) -> None:
        sheet, (right, down) = self.sheet, self.scene.frame.north
        middle = np.array([self.legend_x + _LEGEND_PX - 75, self.box[3] - 44])
        ahead = np.array([right, down]) / math.hypot(right, down)
        aside = np.array([-ahead[1], ahead[0]])
        for side, ink in ((1, BLACK), (-1, WHITE)):
            corners = middle + np.array([28 * ahead, side * 13 * aside - 28 * ahead, -16 * ahead])
            sheet.pen.polygon(corners.ravel().tolist(), ink, BLACK)
        sheet.text(tuple(middle + 44 * ahead - (8, 12)), "N", 20, 30, is_bold=True)


def _ticks(along_px: Floats, angles_deg: Floats, sides: str) -> Iterator[tuple[float, str]]:
    """Where round angles fall along an edge, away from its corners, and their words."""
    is_real = np.isfinite(angles_deg)
    along_px, angles_deg = along_px[is_real], np.unwrap(angles_deg[is_real], period=360.0)
    if not (travel_deg := np.abs(np.diff(angles_deg)).sum()):
        return
    step_deg = round_down(2.5 * travel_deg / _MOST_TICKS)
    decimals, counts = max(-math.floor(math.log10(step_deg)), 0), np.floor(angles_deg / step_deg)
    for at in np.flatnonzero(np.diff(counts)).tolist():
        tick_deg, (before, after) = step_deg * counts[at : at + 2].max(), angles_deg[at : at + 2]
        px = along_px[at] + (along_px[at + 1] - along_px[at]) * (tick_deg - before) / (
            after - before
        )
        tick_deg = (tick_deg + 180.0) % 360.0 - 180.0
        if along_px[0] + 24 < px < along_px[-1] - 90:
            yield float(px), f"{abs(tick_deg):.{decimals}f}° {sides[int(tick_deg < 0)]}"
