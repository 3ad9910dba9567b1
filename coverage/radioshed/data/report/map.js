// The map, its switches and the value under the pointer.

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
  zoomControl: false, fadeAnimation: false, scrollWheelZoom: false, wheelPxPerZoomLevel: 40,
});
map.attributionControl.setPrefix(false);
map.createPane("pictures");
// The wheel scrolls the page until the reader has taken hold of the map.
map.on("focus click", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
// One finger scrolls the page; two move the map.
addEventListener("pointerdown", event => map.dragging[event.pointerType === "touch" ? "disable" : "enable"](), true);
map.on("zoomend", () => byId("map").classList.toggle("close", map.getZoom() > 0.5));
map.fitBounds(whole, {animate: false});
map.setMinZoom(map.getZoom() - 1).fitBounds(data.view, {animate: false});
L.control.scale({imperial: false, maxWidth: 140}).addTo(map);
addNorthArrow();
L.control.zoom({position: "topright"}).addTo(map);
addResetButton(map, "Reset the view", () => map.fitBounds(data.view, {animate: false}));
addTicks(map, ({lat, lng}) => globe.placeAt(lat, lng));
const showNames = addNames(map), chosenMark = placeMark();

let raster = null, chosen = null, baseMapNote = "";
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
  showNames(shown.flatMap(vector => vector.made.names).sort((a, b) => !!a.isArea - !!b.isArea));
  const notes = shown.map(vector => vector.note && `${vector.title}: ${vector.note}`);
  byId("map-notes").textContent = [raster?.note, ...notes, baseMapNote].filter(Boolean).join(" ");
}

async function showRaster() {
  const choice = byId("raster").value, made = choice === "" ? null : await makeRaster(data.rasters[choice]);
  if (choice !== byId("raster").value) return;
  raster?.layer.remove();
  raster = made;
  raster?.layer.addTo(map);
  read(chosen);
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

function read(latlng) {
  byId("readout").classList.toggle("idle", !latlng);
  if (!latlng) {
    byId("value").textContent = "Click or tap a place to keep its value.";
    byId("place").textContent = "";
    return;
  }
  const {lat: row, lng: column} = latlng, place = globe.placeAt(row, column);
  const isInside = row >= 0 && column >= 0 && row < data.shape[0] && column < data.shape[1];
  byId("value").textContent = !raster ? "" : isInside ? raster.textAt(row, column) : "not computed";
  const labels = shownVectors().map(vector => vector.made.labelAt?.(latlng));
  byId("place").textContent = [...labels, place && placeText(place)].filter(Boolean).join(" · ");
}

function choose(latlng) {
  chosen = latlng;
  chosenMark.setLatLng(latlng).addTo(map);
  read(chosen);
}

function goTo(event) {
  event.preventDefault();
  const place = parsePlace(byId("typed").value), at = place && globe.pixelAt(place);
  byId("typed-fault").textContent = at ? "" : place ? `${placeText(place)} is not on this map.` : PLACE_EXAMPLE;
  if (!at) return;
  map.panInside(at, {padding: [60, 60], animate: false});
  choose(at);
}

// Not Leaflet's events: its canvas drops some, and moves others to the middle of a mark.
const isOnMap = event => !event.target.closest(".leaflet-control");
byId("map").addEventListener("mousemove", event => read(isOnMap(event) ? map.mouseEventToLatLng(event) : chosen));
byId("map").addEventListener("mouseleave", () => read(chosen));
map.on("click", ({originalEvent}) => choose(map.mouseEventToLatLng(originalEvent)));
byId("go-to").onsubmit = goTo;

// The paper gets the view with which the map opened, and the chosen place.
let viewOnScreen;
addEventListener("beforeprint", () => {
  viewOnScreen = [map.getCenter(), map.getZoom(), map.getMinZoom()];
  document.body.classList.add("printing");
  map.invalidateSize({animate: false}).setMinZoom(-20).fitBounds(data.view, {animate: false});
  read(chosen);
});
addEventListener("afterprint", () => {
  const [centre, zoom, leastZoom] = viewOnScreen;
  document.body.classList.remove("printing");
  map.invalidateSize({animate: false}).setView(centre, zoom, {animate: false}).setMinZoom(leastZoom);
});

if (data.rasters.length) {
  const fade = event => byId("map").style.setProperty("--opacity", event.target.value);
  const slider = element("input", {type: "range", min: 0.1, max: 1, step: 0.05, value: 1, oninput: fade});
  byId("switches").append(element("label", {className: "key"}, "Opacity", slider));
  byId("raster").append(...data.rasters.map(({title}, index) => new Option(title, index)), new Option("None", ""));
  byId("raster").onchange = showRaster;
  await showRaster();
} else {
  byId("choice").hidden = true;
  read(null);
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
