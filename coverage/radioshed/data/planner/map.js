// The map: the chosen layer over relief or a base map, outlines, and the value under the pointer.

import {byId, element, legendOf} from "./report/legend.js";
import {addNames, addResetButton} from "./report/marks.js";
import {addTicks, placeText, wrapped} from "./report/places.js";
import {ask, latest, request, state, update, watch} from "./server.js";

const OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", MOST_SIDE_PX = 4096;
const VERDICT_COLOURS = {pass: "#00695c", fail: "#b3261e", incomplete: "#8a5a00"};

export const map = L.map("map", {
  center: [30, 0], zoom: 2, minZoom: 2, maxZoom: 18, zoomSnap: 0.25, zoomControl: false, fadeAnimation: false,
  preferCanvas: true, doubleClickZoom: false, worldCopyJump: false,
});
map.attributionControl.setPrefix(false);
map.createPane("pictures");
L.control.zoom({position: "topright"}).addTo(map);
L.control.scale({imperial: false, maxWidth: 140}).addTo(map);
addResetButton(map, "Show the whole map", fit);
addTicks(map, ({lat, lng}) => ({lat, lon: lng}));
new ResizeObserver(() => map.invalidateSize({pan: false})).observe(byId("map"));
byId("map").leafletMap = map;

export const spotOf = ({lat, lng}) => ({lat, lon: wrapped(lng)});
// On the side of the antimeridian where the coverage is drawn.
export function latLngOf({lat, lon}) {
  const middle = state.map?.bounds ? L.latLngBounds(state.map.bounds).getCenter().lng : map.getCenter().lng;
  return L.latLng(lat, middle + wrapped(lon - middle));
}

// The part of the screen that `within` covers, as web/pictures.py takes it; null if there is none.
function viewOf(within) {
  let {min, max} = map.getPixelBounds();
  if (within) {
    const box = L.bounds(within.map(corner => map.project(corner)));
    [min, max] = [L.point(Math.max(min.x, box.min.x - 2), Math.max(min.y, box.min.y - 2)).floor(),
      L.point(Math.min(max.x, box.max.x + 2), Math.min(max.y, box.max.y + 2)).ceil()];
  }
  if (max.x <= min.x || max.y <= min.y) return null;
  const world = 256 * 2 ** map.getZoom(), side = length => Math.min(Math.ceil(length), MOST_SIDE_PX);
  return {
    bounds: L.latLngBounds(map.unproject(min), map.unproject(max)),
    view: {left: min.x / world, top: min.y / world, right: max.x / world, bottom: max.y / world, width: side(max.x - min.x), height: side(max.y - min.y)},
  };
}

// Returns a function that puts a response's picture in place of the last, once it is decoded.
function pictureSlot(className) {
  let shown = null;
  return async (response, bounds) => {
    const image = response?.status === 200 && Object.assign(new Image(), {src: URL.createObjectURL(await response.blob())});
    if (image) await image.decode();
    if (shown) URL.revokeObjectURL(shown.remove().getElement().src);
    shown = image && L.imageOverlay(image, bounds, {pane: "pictures", className}).addTo(map);
  };
}
const showCells = pictureSlot("cells"), showRelief = pictureSlot("relief");

const drawLayer = latest(async () => {
  const described = state.map, layer = byId("layer").value;
  // A change against the pinned state may lie beyond the present map.
  const seen = described?.bounds && viewOf([...described.bounds, ...described.pinnedBounds ?? []]);
  const response = seen && layer ? await request("picture", {layer, view: seen.view}) : null;
  await showCells(response, seen?.bounds);
  const about = JSON.parse(response?.headers.get("X-Picture") ?? "null");
  byId("legend").replaceChildren(about ? legendOf(layer, about.unit.replace(/^(id|class)$/, ""), about.legend) : "");
  update({pictured: about?.revision ?? described?.revision});
});

let reliefShown;
const drawRelief = latest(async () => {
  const seen = byId("show-relief").checked && viewOf(), {terrain} = state.project?.tables ?? {};
  const isFetched = /copernicus/i.test(terrain?.path);  // then each map may bring new tiles
  const wanted = JSON.stringify([seen, terrain, isFetched && state.map?.bounds]);
  if (wanted === reliefShown) return;
  await showRelief(seen ? await request("relief", {view: seen.view}) : null, seen?.bounds);
  reliefShown = wanted;
});

let baseMap = null;
function drawBaseMap() {
  const {base_map_url: url = OPENSTREETMAP, base_map_credit: credit} = state.project.tables.report ?? {};
  const wanted = byId("show-base").checked && url;
  byId("show-base").disabled = !url;
  if (baseMap?.options.url === wanted) return;
  baseMap?.remove();
  const attribution = element("span", {}, credit ?? (url === OPENSTREETMAP ? "© OpenStreetMap contributors" : "")).innerHTML;
  baseMap = wanted ? L.tileLayer(url, {url, attribution}).addTo(map) : null;
}

const outlines = L.layerGroup().addTo(map), showNames = addNames(map);
let zoneLines = [];
function drawOutlines() {
  outlines.clearLayers();
  const {zones = [], contours = []} = byId("show-outlines").checked && state.outlines || {};
  const line = (rings, style) => L.polyline(rings.map(ring => ring.map(([lat, lon]) => latLngOf({lat, lon}))), {interactive: false, ...style}).addTo(outlines);
  zoneLines = zones.map(zone => line(zone.rings, {weight: 1.6}));
  contours.forEach(rings => line(rings, {color: "#c51b7d", weight: 2, dashArray: "7 6"}));
  colourZones();
}

function colourZones() {
  zoneLines.forEach((line, i) => line.setStyle({color: VERDICT_COLOURS[state.map?.verdicts?.[i]] ?? "#333"}));
}

function drawNames() {
  const zones = byId("show-outlines").checked && state.outlines?.zones || [];
  const areas = zones.map(({name, anchor: [lat, lon]}) => ({at: latLngOf({lat, lon}), text: name, isArea: true}));
  showNames(byId("show-names").checked ? [...state.named ?? [], ...areas] : []);
}

function listLayers() {
  const titles = state.map?.layers ?? [], select = byId("layer");
  if (titles.join() !== [...select.options].slice(0, -1).map(option => option.value).join()) {
    const chosen = select.dataset.chosen;
    select.replaceChildren(...titles.map(title => new Option(title)), new Option("No layer", ""));
    if (chosen === "" || titles.includes(chosen)) select.value = chosen;
  }
  byId("layers").hidden = !titles.length;
}

// It shows as soon as the map has it.
export function chooseLayer(title) {
  byId("layer").dataset.chosen = title;
  if (state.map?.layers.includes(title) || !title) byId("layer").value = title;
  drawLayer();
}

// The coverage, or else the stations, the terrain's files or the world.
async function fit() {
  const places = (state.stations ?? []).map(latLngOf);
  let bounds = state.map?.bounds ?? (places.length && L.latLngBounds(places).extend(places[0].toBounds(30000)));
  if (!bounds) {
    const {extent} = await ask("extent");
    bounds = extent ? [[extent[1], extent[0]], [extent[3], extent[2]]] : [[-50, -150], [65, 150]];
    if (!extent) byId("show-base").checked = true;  // or there would be nothing to find a place by
    drawBaseMap();
  }
  map.fitBounds(bounds, {animate: false, padding: [10, 10]});
}

// Once for each project, and again for its first map unless the user has moved. A reload keeps the view.
let opened = null, fittedView = null;
const viewNow = () => JSON.stringify([state.project.path, map.getCenter(), map.getZoom()]);
async function fitAtTheStart() {
  if (opened !== state.project.opened) {
    const [path, centre, zoom] = JSON.parse(opened === null && sessionStorage.getItem("view") || "[]");
    opened = state.project.opened;
    fittedView = null;
    if (path === state.project.path) return void map.setView(centre, zoom, {animate: false});
  } else if (fittedView !== viewNow()) {
    return;
  }
  const isFinal = !!state.map;
  await fit();
  fittedView = isFinal ? null : viewNow();
}

const read = latest(async latlng => {
  const layer = byId("layer").value, spot = latlng && spotOf(latlng);
  const value = spot && layer && Math.abs(spot.lat) <= 90 ? (await ask("values", {spot, layer}))[layer] : "";
  byId("readout").replaceChildren(...spot ? [element("b", {}, value ? `${value}  ` : ""), placeText(spot)] : []);
});
byId("map").addEventListener("mousemove", event => read(event.buttons || event.target.closest(".leaflet-control") ? null : map.mouseEventToLatLng(event)));
byId("map").addEventListener("mouseleave", () => read(null));

map.on("moveend", () => {
  if (!state.project) return;
  sessionStorage.setItem("view", viewNow());
  drawLayer();
  drawRelief();
});
byId("layer").onchange = event => chooseLayer(event.target.value);
byId("show-relief").onchange = drawRelief;
byId("show-base").onchange = drawBaseMap;
byId("show-names").onchange = drawNames;
byId("show-outlines").onchange = () => { drawOutlines(); drawNames(); };
byId("opacity").oninput = () => byId("map").style.setProperty("--opacity", byId("opacity").value);
byId("opacity").oninput();

watch("map", () => { listLayers(); colourZones(); drawLayer(); });
watch("outlines", drawOutlines);
watch("outlines named", drawNames);
watch("project", drawBaseMap);
watch("project map", () => queueMicrotask(() => fitAtTheStart().then(drawRelief)));  // after the stations are listed
