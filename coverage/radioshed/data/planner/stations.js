// The stations: their list, their masts on the map, and adding, moving and choosing them.

import {byId, element} from "./report/legend.js";
import {Mast} from "./report/marks.js";
import {latLngOf, map, spotOf} from "./map.js";
import {attempt} from "./parts.js";
import {state, update, watch} from "./server.js";

const MOST_LISTED = 100, MOST_DRAGGABLE = 400, MOST_NAMED = 40, REST_MS = 90;
const ICON_PX = matchMedia("(pointer: coarse)").matches ? 42 : 32;
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
const masts = new Map(), crowd = L.layerGroup().addTo(map);

export const stationNamed = name => state.stations?.find(station => station.name === name);
export const mastOf = name => masts.get(name);
export const select = name => update({selected: name ?? null});

export function switchOn(name, isOn) {
  return attempt("edit", {edits: [{op: "set", station: name, place: ["switched_off"], value: isOn ? null : true}]});
}

export async function addStation(latlng, like = null) {
  setAdding(false);
  const answer = await attempt("edit", {edits: [{op: "add", like, ...spotOf(latlng)}]});
  if (answer) select(answer.added);
}

export function setAdding(isAdding) {
  byId("add").ariaPressed = String(isAdding);
  byId("map").classList.toggle("adding", isAdding);
  update({isAdding});
  if (isAdding) byId("map").focus();
}

function gather() {
  const own = state.project.tables.transmitters ?? [], replaced = new Set(own.map(entry => entry.in_place_of));
  const rows = state.register.filter(row => !replaced.has(row.name)).map(row => ({...row, isOfRegister: true}));
  update({stations: [...own, ...rows].filter(({name, lat, lon}) => typeof name === "string" && Number.isFinite(lat) && Number.isFinite(lon))});
}

let listed;
function drawList() {
  const words = byId("find").value.toLowerCase(), all = state.stations;
  const found = all.filter(({name, frequency_mhz: mhz}) => `${name} ${mhz}`.toLowerCase().includes(words));
  const rows = found.slice(0, MOST_LISTED).map(each => [each.name, !each.switched_off,
    [`${each.frequency_mhz} MHz`, each.sfn, each.role === "interferer" && "interferer", each.isOfRegister && "register"].filter(Boolean).join(" · ")]);
  byId("find").hidden = all.length < 10 && !words;
  byId("station-count").textContent = found.length > MOST_LISTED ? `The first ${MOST_LISTED} of ${found.length.toLocaleString("en-US")}.` : "";
  if (JSON.stringify(rows) === listed) return;
  listed = JSON.stringify(rows);
  const focused = [...byId("station-list").querySelectorAll("input")].indexOf(document.activeElement);
  byId("station-list").replaceChildren(...rows.map(([name, isOn, detail]) => {
    const onclick = () => { select(name); map.panInside(latLngOf(stationNamed(name)), {padding: [80, 80]}); byId("back").focus(); };
    const box = element("input", {type: "checkbox", checked: isOn, ariaLabel: `${name} is on`, title: "On or off", onchange: () => switchOn(name, box.checked)});
    return element("li", {className: isOn ? "" : "off"}, element("button", {onclick}, element("b", {}, name), element("span", {className: "note"}, detail)), box);
  }));
  byId("station-list").querySelectorAll("input")[focused]?.focus();
}

async function move(mast, gesture = null) {
  mast.moves++;
  await attempt("edit", {edits: [{op: "move", station: mast.options.title, ...spotOf(mast.getLatLng())}], gesture});
  mast.moves--;
  drawMasts();
}

function makeMast(name, at) {
  const html = '<svg viewBox="-13 -14 26 26"><path d="M0-12L10.5 6.5H-10.5z"/></svg>';
  const icon = L.divIcon({className: "mast", html, iconSize: [ICON_PX, ICON_PX]});
  const mast = Object.assign(L.marker(at, {icon, title: name, draggable: true, autoPan: true}), {moves: 0}).addTo(map);
  // The map follows whenever the hand rests, and so may be ready before the mast is let go.
  let gesture, resting;
  mast.on("dragstart", () => { mast.moves++; gesture = crypto.randomUUID(); select(name); });
  mast.on("drag", () => { clearTimeout(resting); resting = setTimeout(() => move(mast, gesture), REST_MS); });
  mast.on("dragend", () => { clearTimeout(resting); mast.moves--; move(mast, gesture); });
  mast.on("click", () => select(nextAt(name)));
  mast.getElement().onkeydown = event => {
    if (event.key === "Enter") select(name);
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    event.stopPropagation();
    const step = L.point(ARROWS[event.key]).multiplyBy(event.shiftKey ? 20 : 2);
    mast.setLatLng(map.unproject(map.project(mast.getLatLng()).add(step)));
    move(mast);
    select(name);
  };
  return mast;
}

// A click on the chosen mast goes on to the next station that stands there.
function nextAt(name) {
  const {lat, lon} = stationNamed(name), there = state.stations.filter(each => each.lat === lat && each.lon === lon);
  return name === state.selected ? there[(there.findIndex(each => each.name === name) + 1) % there.length].name : name;
}

// Where too many are in view for an element each, a mast is clicked before it is dragged.
function drawMasts() {
  if (!state.stations) return;
  const view = map.getBounds().pad(0.1), placed = state.stations.map(station => [station, latLngOf(station)]);
  const seen = placed.filter(([{name}, at]) => view.contains(at) || name === state.selected), isCrowd = seen.length > MOST_DRAGGABLE;
  const draggable = new Map(seen.filter(([{name}]) => !isCrowd || name === state.selected).map(pair => [pair[0].name, pair]));
  for (const [name, mast] of masts) if (!draggable.has(name) && masts.delete(name)) mast.remove();
  for (const [name, [station, at]] of draggable) {
    if (!masts.has(name)) masts.set(name, makeMast(name, at));
    const mast = masts.get(name), {classList} = mast.getElement(), isSelected = name === state.selected;
    if (!mast.moves && !at.equals(mast.getLatLng())) mast.setLatLng(at);
    if (classList.contains("selected") !== isSelected) mast.setZIndexOffset(isSelected ? 1000 : 0);
    classList.toggle("selected", isSelected);
    classList.toggle("off", !!station.switched_off);
    classList.toggle("interferer", station.role === "interferer");
    classList.toggle("small", seen.length > MOST_NAMED);
  }
  crowd.clearLayers();
  for (const [{name, role, switched_off: isOff}, at] of isCrowd ? seen : []) {
    const fillColor = isOff ? "#999" : role === "interferer" ? "#d55e00" : "#111";
    new Mast(at, {radius: 6, color: "#fff", weight: 1, fillColor, fillOpacity: 1, bubblingMouseEvents: false}).on("click", () => select(name)).addTo(crowd);
  }
  const named = seen.filter(([{name}]) => seen.length <= MOST_NAMED || name === state.selected);
  const names = named.map(([{name}, at]) => ({at, text: name}));
  if (JSON.stringify(names) !== JSON.stringify(state.named)) update({named: names});
}

byId("find").oninput = drawList;
byId("add").onclick = () => setAdding(!state.isAdding);
byId("map").addEventListener("keydown", event => {
  if (event.key === "Enter" && state.isAdding && event.target === byId("map")) addStation(map.getCenter());
});
map.on("moveend", drawMasts);
watch("project register", gather);
watch("stations", drawList);
watch("stations selected map", drawMasts);
