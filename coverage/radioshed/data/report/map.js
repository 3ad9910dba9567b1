// The map, its switches and the value under the pointer.

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("map-data").textContent);
const whole = L.latLngBounds([0, 0], data.shape), globe = await makeGlobe(data.globe);

const crs = L.extend({}, L.CRS.Simple, {
  transformation: L.transformation(data.aspect, 0, 1, 0),
  distance(from, to) {
    const {lat, lng} = map.getCenter();
    const metres = globe.metresAColumn(lat, lng) ?? globe.metresAColumn(data.shape[0] / 2, data.shape[1] / 2);
    return metres * Math.abs(to.lng - from.lng);
  },
});
const map = L.map("map", {
  crs, preferCanvas: true, zoomSnap: 0, minZoom: -20, maxZoom: 10, maxBounds: data.globe.box,
  fadeAnimation: false, scrollWheelZoom: false, wheelPxPerZoomLevel: 40,
});
map.attributionControl.setPrefix(false);
map.createPane("pictures");
// The wheel scrolls the page until the reader has taken hold of the map.
map.on("focus click", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
map.on("zoomend", () => byId("map").classList.toggle("close", map.getZoom() > 0.5));
map.fitBounds(whole, {animate: false});
map.setMinZoom(map.getZoom() - 1).fitBounds(data.view, {animate: false});
L.control.scale({imperial: false, maxWidth: 140}).addTo(map);
addNorthArrow();

let raster = null, baseMapNote = "";
const vectors = data.vectors.map(vector => ({...vector, made: null}));
const shownVectors = () => vectors.filter(vector => vector.made && map.hasLayer(vector.made.layer));

function addNorthArrow() {
  const control = L.control({position: "topright"}), arrow = element("div", {id: "north", title: "True north"});
  arrow.innerHTML = '<svg viewBox="-17 -17 34 34"><path d="M0-15L6 2 0-1-6 2z"/>'
    + '<text y="14" text-anchor="middle" font-size="12" font-weight="700">N</text></svg>';
  control.onAdd = () => arrow;
  control.addTo(map);
  function turn() {
    const {lat: row, lng: column} = map.getCenter();
    const [here, right, below] = [[0, 0], [0, 1], [1, 0]].map(([r, c]) => globe.upAt(row + r, column + c)?.[2]);
    arrow.style.rotate = `${Math.atan2((right - here) / data.aspect, here - below)}rad`;
  }
  map.on("moveend", turn);
  turn();
}

function describe() {
  const shown = shownVectors();
  byId("legend").replaceChildren(...[raster?.legend, ...shown.map(vector => vector.made.legend)].filter(Boolean));
  const notes = shown.map(vector => vector.note && `${vector.title}: ${vector.note}`);
  byId("map-notes").textContent = [raster?.note, ...notes, baseMapNote].filter(Boolean).join(" ");
}

async function showRaster() {
  const choice = byId("raster").value, made = choice === "" ? null : await makeRaster(data.rasters[choice]);
  if (choice !== byId("raster").value) return;
  raster?.layer.remove();
  raster = made;
  raster?.layer.addTo(map);
  byId("value").textContent = "Point at the map, or tap it, to read a value.";
  describe();
}

async function showVector(vector, box) {
  if (box.checked) vector.made ??= await (vector.kind === "lines" ? makeLines : makePoints)(vector);
  if (box.checked) vector.made.layer.addTo(map); else vector.made?.layer.remove();
  for (const later of shownVectors()) if (vectors.indexOf(later) > vectors.indexOf(vector)) later.made.layer.bringToFront();
  describe();
}

function addSwitch(title, isOn, onChange, ...symbols) {
  const box = element("input", {type: "checkbox", checked: isOn, autocomplete: "off", onchange: () => onChange(box)});
  byId("switches").prepend(element("label", {className: "key"}, box, ...symbols, title));
  return onChange(box);
}

function addLayerSwitch(title, isOn, layer) {
  addSwitch(title, isOn, box => box.checked ? layer.addTo(map) : layer.remove());
}

function read({latlng}) {
  const {lat: row, lng: column} = latlng, place = globe.placeAt(row, column);
  const isInside = row >= 0 && column >= 0 && row < data.shape[0] && column < data.shape[1];
  byId("value").textContent = !raster ? "" : isInside ? raster.textAt(row, column) : "not computed";
  const degrees = (value, sides) => `${Math.abs(value).toFixed(4)}° ${sides[+(value < 0)]}`;
  const position = place && `${degrees(place.lat, "NS")}, ${degrees(place.lon, "EW")}`;
  const labels = shownVectors().map(vector => vector.made.labelAt?.(latlng));
  byId("place").textContent = [...labels, position].filter(Boolean).join(" · ");
}

function resized(isPrinting, bounds) {
  document.body.classList.toggle("printing", isPrinting);
  map.invalidateSize({animate: false});
  map.setMinZoom(-20).fitBounds(bounds, {animate: false});
}

// The paper gets the part of the map that the screen shows.
let viewOnScreen;
addEventListener("beforeprint", () => {
  viewOnScreen = map.getBounds();
  const corner = (pick, side) => [pick(viewOnScreen[side]().lat, whole[side]().lat), pick(viewOnScreen[side]().lng, whole[side]().lng)];
  resized(true, [corner(Math.max, "getSouthWest"), corner(Math.min, "getNorthEast")]);
});
addEventListener("afterprint", () => resized(false, viewOnScreen));
map.on("mousemove click", read);

if (data.rasters.length) {
  const fade = event => byId("map").style.setProperty("--opacity", event.target.value);
  const slider = element("input", {type: "range", min: 0.1, max: 1, step: 0.05, value: 1, oninput: fade});
  byId("switches").append(element("label", {className: "key"}, "Opacity", slider));
  byId("raster").append(...data.rasters.map(({title}, index) => new Option(title, index)), new Option("None", ""));
  byId("raster").onchange = showRaster;
  await showRaster();
} else {
  byId("choice").hidden = true;
}
if (data.baseMap.url) {
  const attribution = element("span", {}, data.baseMap.credit).innerHTML;
  const onMissing = () => { baseMapNote = "Parts of the base map could not be fetched."; describe(); };
  const options = {bounds: data.globe.box, attribution};
  addLayerSwitch("Base map (online)", false, makeBaseMap(map, globe, data.baseMap.url, options, onMissing));
}
if (data.relief) addLayerSwitch("Relief", true, L.imageOverlay(data.relief, whole, {pane: "pictures"}));
for (const vector of vectors) {
  const symbols = vector.palette ? [] : [symbol(vector.colour, vector.isFilled ? "" : vector.kind, vector.isDashed)];
  await addSwitch(vector.title, vector.isShown, box => showVector(vector, box), ...symbols);
}
byId("map").leafletMap = map;
byId("map").classList.add("ready");
