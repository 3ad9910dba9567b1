// The report's rasters and vectors as Leaflet layers.

const MOST_NAMED = 30, MOST_IDS_IN_LEGEND = 12;

function swatchOf({kind, swatches}, values, i) {
  // A value that was rounded down to just under a range's edge belongs in that range.
  const value = values.at(i) + (kind === "ranges" ? 0.999 / values.scale : 0);
  if (kind === "ids") return value > 0 ? swatches[(value - 1) % swatches.length] : undefined;
  for (let k = swatches.length; k--;) {
    if (kind === "ranges" ? value >= swatches[k].value : value === swatches[k].value) return swatches[k];
  }
}

function valueText(palette, values, i, names = {}) {
  const value = values.at(i);
  if (Number.isNaN(value)) return palette.kind === "ids" ? "none" : "not computed";
  if (palette.kind === "ids") return names[value] ?? `id ${value}`;
  if (palette.kind === "classes") return swatchOf(palette, values, i)?.label ?? String(value);
  if (palette.unit.startsWith("dB") && Math.abs(value) >= data.noSignalFrom) return "no signal";
  return `${values.text(i)} ${palette.unit === "count" ? "" : palette.unit}`.trim();
}

function cellAt({shape: [rows, columns]}, row, column) {
  return Math.floor(row * rows / data.shape[0]) * columns + Math.floor(column * columns / data.shape[1]);
}

async function makeRaster({title, band, mask, masked, names, palette, note}) {
  const values = await unpackValues(data.bands[band]), [rows, columns] = values.shape;
  const served = mask === null ? null : await unpackValues(data.bands[mask]);
  const canvas = element("canvas", {width: columns, height: rows, className: "cells"});
  const image = new ImageData(columns, rows), pixels = new Uint32Array(image.data.buffer);
  for (const swatch of [masked, ...palette.swatches]) {
    const bytes = [1, 3, 5].map(at => parseInt(swatch.colour.slice(at, at + 2), 16));
    swatch.pixel = new Uint32Array(Uint8Array.of(...bytes, 255).buffer)[0];
  }
  const used = new Set(), ids = new Map();
  for (let row = 0, i = 0; row < rows; row++) for (let column = 0; column < columns; column++, i++) {
    const state = served ? served.at(
      cellAt(served, (row + 0.5) * data.shape[0] / rows, (column + 0.5) * data.shape[1] / columns)) : 1;
    const swatch = state === 1 ? swatchOf(palette, values, i) : state === 0 && masked;
    if (!swatch) continue;
    pixels[i] = swatch.pixel;
    if (palette.kind === "ids") ids.set(values.at(i), swatch.colour);
    else if (pixels[i] !== pixels[i - 1]) used.add(swatch);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);

  let swatches = palette.legend.map(index => palette.swatches[index]);
  if (served) swatches = [...swatches.filter(swatch => used.has(swatch)), masked];
  if (palette.kind === "ids") {
    swatches = [...ids].sort(([a], [b]) => a - b).slice(0, MOST_IDS_IN_LEGEND).map(
      ([id, colour]) => ({colour, label: data.names[names][id] ?? `id ${id}`}));
    if (new Set(ids.values()).size < ids.size) note += " Colours repeat: point at the map for a name.";
  }
  const blank = {colour: "#fff", label: palette.kind === "ids" ? "None" : "Not computed"};
  return {
    note,
    layer: L.svgOverlay(canvas, [[0, 0], data.shape], {pane: "pictures"}),
    legend: legendOf(title, palette.unit, [...swatches, blank]),
    textAt(row, column) {
      const state = served?.at(cellAt(served, row, column));
      const text = valueText(palette, values, cellAt(values, row, column), data.names[names]);
      return text + (state === 1 ? ", served" : state === 0 ? ", not served" : "");
    },
  };
}

async function placesOf({xy, snap}) {
  const steps = await unpack(xy), count = steps.length / 2, size = snap / data.stepsAPixel;
  return Array.from({length: count}, (_, i) => L.latLng(steps[count + i] * size, steps[i] * size));
}

function encloses(ring, {lat, lng}) {
  let isInside = false;
  for (let i = 1; i < ring.length; i++) {
    const a = ring[i - 1], b = ring[i];
    if (a.lat > lat !== b.lat > lat && lng < a.lng + (lat - a.lat) / (b.lat - a.lat) * (b.lng - a.lng)) {
      isInside = !isInside;
    }
  }
  return isInside;
}

async function makeLines(vector) {
  const [places, starts, features] = await Promise.all(
    [placesOf(vector), unpack(vector.starts), unpack(vector.features)]);
  const lines = Array.from(starts, (start, i) => places.slice(start, starts[i + 1]));
  const style = {color: vector.colour, weight: vector.isDashed ? 2.5 : 1.1, dashArray: vector.isDashed ? "7 6" : null};
  const options = {...style, interactive: false, smoothFactor: 0.5};
  // Each feature is filled by itself: where two overlap, one polygon would leave a hole.
  const areas = [];
  if (vector.isFilled) lines.forEach((line, i) => (areas[features[i]] ??= []).push(line));
  const fill = {...options, weight: 0.5, fillOpacity: 0.4};
  const anchors = vector.anchors ? await placesOf({xy: vector.anchors, snap: 1}) : [];
  return {
    names: anchors.map((at, i) => ({at, text: vector.labels[i], isArea: true})),
    layer: vector.isFilled ? L.featureGroup(areas.filter(Boolean).map(rings => L.polygon(rings, fill))) : L.polyline(lines, options),
    labelAt(place) {
      const around = new Set();
      for (let i = 0; vector.labels.length && i < lines.length; i++) {
        if (encloses(lines[i], place) && !around.delete(features[i])) around.add(features[i]);
      }
      return [...around].map(feature => vector.labels[feature]).join(", ");
    },
  };
}

async function makePoints(vector) {
  const places = await placesOf(vector), {palette, labels} = vector;
  const values = vector.values && await unpackValues(vector.values);
  const areMasts = vector.kind === "stations", isCrowd = places.length > 500;
  const areNamed = areMasts && places.length <= MOST_NAMED;
  const style = areMasts
    ? {radius: areNamed ? 10 : isCrowd ? 4 : 7, color: "#fff", weight: isCrowd ? 0.7 : 1.5}
    : {radius: isCrowd ? 2.5 : 5, color: "#333", weight: 1, stroke: !isCrowd};
  const words = i => [labels[i], values && valueText(palette, values, i)].filter(Boolean).join(": ");
  const isAlarming = i => vector.alarmBelow !== null && values?.at(i) < vector.alarmBelow;
  const alarm = {radius: style.radius + 2, stroke: true, color: "#fff", weight: 1.5};
  const marks = places.map((place, i) => {
    const fillColor = values ? swatchOf(palette, values, i)?.colour ?? "#fff" : vector.colour;
    return new (areMasts ? Mast : L.CircleMarker)(place, {...style, ...isAlarming(i) && alarm, fillColor, fillOpacity: 1, index: i});
  });
  marks.sort((a, b) => isAlarming(a.options.index) - isAlarming(b.options.index)).forEach(L.stamp);  // the order of drawing
  const layer = L.featureGroup(marks);
  if (values || labels.length) layer.bindTooltip(mark => element("span", {}, words(mark.options.index)));
  const swatches = palette?.legend.map(index => palette.swatches[index]);
  const names = areNamed ? places.map((at, i) => ({at, text: words(i)})) : places.filter((_, i) => isAlarming(i)).map(at => ({at}));
  return {layer, names, legend: palette && legendOf(vector.title, palette.unit, swatches)};
}
