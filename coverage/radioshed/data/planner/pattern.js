// An antenna's pattern: in the panel, and around its mast with a handle that turns it.

import {element} from "./report/legend.js";
import {map} from "./map.js";

const RIM = 90, RANGE_DB = 30, BEAM_PX = 150, DEGREE = Math.PI / 180;

// Gains at evenly spaced angles, clockwise from the top.
function lobe(gainsDb, firstDeg, stepDeg) {
  const corners = gainsDb.map((gain, i) => {
    const radius = RIM * Math.max(1 + gain / RANGE_DB, 0), angle = (firstDeg + i * stepDeg) * DEGREE;
    return `${(radius * Math.sin(angle)).toFixed(1)} ${(-radius * Math.cos(angle)).toFixed(1)}`;
  });
  return `<path class="lobe" d="M${corners.join("L")}z"/>`;
}

// The markup holds numbers and these fixed words alone.
function plot(lobes, words = "") {
  const rings = [30, 60, 90].map(radius => `<circle r="${radius}"/>`).join("");
  return `<svg viewBox="-112 -112 224 208"><g class="rings">${rings}<path d="M0-90V90M-90 0H90"/></g>${lobes.join("")}${words}</svg>`;
}

const horizontal = cuts => cuts.map(({horizontal_db: gains}) => lobe(gains, 0, 360 / gains.length));

export function patternPlots(cuts) {
  if (!cuts.length) return [];
  const vertical = cuts.map(({vertical_db: gains}) => lobe(gains, 180, -180 / (gains.length - 1)));
  const figure = (markup, label) => element("div", {innerHTML: markup, role: "img", ariaLabel: label, title: `${label}. The rings are 10 dB apart.`});
  return [
    figure(plot(horizontal(cuts), '<text y="-96">N</text>'), `Horizontal pattern: ${cuts[0].description}`),
    figure(plot(vertical, '<text y="-96">Up</text>'), "Vertical pattern"),
    ...["From above", "From the side"].map(words => element("span", {className: "note"}, words)),
  ];
}

// Returns a function that takes it off the map. Without `onAimed` there is no handle.
export function showBeam(mast, cuts, azimuthDeg, onAimed) {
  const html = plot(horizontal(cuts)).replace("-112 -112 224 208", "-100 -100 200 200");
  const icon = L.divIcon({className: "beam", html, iconSize: [BEAM_PX, BEAM_PX]});
  const beam = L.marker(mast.getLatLng(), {icon, interactive: false, keyboard: false, zIndexOffset: -1000}).addTo(map);
  const grip = L.divIcon({className: "aim", iconSize: [36, 36]});
  const handle = L.marker(mast.getLatLng(), {icon: grip, draggable: true, keyboard: false, title: "Drag to turn the antenna", zIndexOffset: 2000});
  function follow() {
    const ahead = L.point(Math.sin(azimuthDeg * DEGREE), -Math.cos(azimuthDeg * DEGREE)).multiplyBy(BEAM_PX * RIM / 200);
    beam.setLatLng(mast.getLatLng());
    handle.setLatLng(map.unproject(map.project(mast.getLatLng()).add(ahead)));
  }
  function aimedDeg() {
    const {x, y} = map.project(handle.getLatLng()).subtract(map.project(mast.getLatLng()));
    return (Math.round(Math.atan2(x, -y) / DEGREE) + 360) % 360;
  }
  handle.on("drag", () => { beam.getElement().firstChild.style.rotate = `${aimedDeg() - azimuthDeg}deg`; });
  handle.on("dragend", () => onAimed(aimedDeg()));
  if (onAimed) handle.addTo(map);
  mast.on("move", follow);
  map.on("zoomend", follow);
  follow();
  return () => { mast.off("move", follow); map.off("zoomend", follow); beam.remove(); handle.remove(); };
}
