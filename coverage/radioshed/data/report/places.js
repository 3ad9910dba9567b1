// Coordinates: written, typed, and ticked along the edges of a map.

import {element} from "./legend.js";

export const PLACE_EXAMPLE = "Give the latitude, then the longitude: 49.4175, 13.5508 or 49°25′03″N 13°33′03″E.";
const TICK_STEPS_DEG = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30];
const LEAST_TICK_GAP_PX = 95, EDGE_SAMPLES = 64;

export const wrapped = lon => lon - 360 * Math.round(lon / 360);
const degrees = (value, sides, decimals) => `${Math.abs(value).toFixed(decimals)}° ${sides[+(value < 0)]}`;
export const placeText = ({lat, lon}) => `${degrees(lat, "NS", 4)}, ${degrees(wrapped(lon), "EW", 4)}`;

// Degrees with a sign or a hemisphere, and perhaps minutes and seconds.
function angleOf(text) {
  const found = text.trim().match(/^([NSEW]?)\s*([-+]?)(\d[\d.°º'′’"″”: ]*?)\s*([NSEW]?)$/);
  if (!found || [found[1], found[2], found[4]].filter(Boolean).length > 1) return null;
  const parts = found[3].split(/[^\d.]+/).filter(Boolean).map(Number), side = found[1] || found[4];
  const isSound = (part, i) => (i === 0 || part < 60) && (Number.isInteger(part) || i === parts.length - 1);
  if (parts.length > 3 || !parts.every(isSound)) return null;
  const sign = found[2] === "-" || side === "S" || side === "W" ? -1 : 1;
  return {value: sign * parts.reduce((sum, part, i) => sum + part / 60 ** i, 0), side};
}

// Null unless the text is one position beyond doubt. A lone comma parts the two angles.
export function parsePlace(typed) {
  let text = typed.toUpperCase().replace(/[−–]/g, "-").trim();
  if (!/^[^,;\s]+,[^,;\s]+$/.test(text) && !text.includes(".")) text = text.replace(/(\d),(\d)/g, "$1.$2");
  const cuts = [/\s*[,;/\t]\s*/, /^[NSEW]/.test(text) ? /\s*(?=[NSEW])/ : /(?<=[NSEW])\s*/, /\s+/];
  const halves = cuts.map(cut => text.split(cut).filter(Boolean)).find(parts => parts.length === 2);
  const angles = halves?.map(angleOf);
  if (!angles || angles.includes(null)) return null;
  const [lat, lon] = /[EW]/.test(angles[0].side) ? angles.reverse() : angles;
  const isReal = Math.abs(lat.value) <= 90 && Math.abs(lon.value) <= 180;
  return isReal && !/[EW]/.test(lat.side) && !/[NS]/.test(lon.side) ? {lat: lat.value, lon: lon.value} : null;
}

// Where round angles fall along an edge, as a share of its length.
function ticksAlong(angles, lengthPx) {
  const travel = angles.slice(1).reduce((sum, angle, i) => sum + (Math.abs(wrapped(angle - angles[i])) || 0), 0);
  const step = TICK_STEPS_DEG.find(each => each * lengthPx >= LEAST_TICK_GAP_PX * travel) ?? 90;
  return angles.slice(1).flatMap((next, i) => {
    const from = angles[i], to = from + wrapped(next - from), value = step * Math.floor(Math.max(from, to) / step);
    const share = (i + (value - from) / (to - from)) / EDGE_SAMPLES;
    return value > Math.min(from, to) ? [{value, share, decimals: String(step).split(".")[1]?.length ?? 0}] : [];
  });
}

// Latitudes on the left edge and longitudes on the upper one. `placeOf` takes Leaflet's position.
export function addTicks(map, placeOf) {
  const frame = map.getContainer().appendChild(element("div", {className: "ticks", ariaHidden: "true"}));
  function draw() {
    const size = map.getSize(), shares = Array.from({length: EDGE_SAMPLES + 1}, (_, i) => i / EDGE_SAMPLES);
    frame.replaceChildren(...[["lat", "NS", "top", size.y], ["lon", "EW", "left", size.x]].flatMap(([axis, sides, side, px]) => {
      const places = shares.map(share => placeOf(map.containerPointToLatLng(axis === "lat" ? [0, share * px] : [share * px, 0])));
      const ticks = ticksAlong(places.map(place => place?.[axis] ?? NaN), px);
      return ticks.filter(({share}) => share * px > 36 && (1 - share) * px > 64).map(({value, share, decimals}) => {
        const tick = element("span", {className: axis}, degrees(wrapped(value), sides, decimals));
        tick.style[side] = `${share * px}px`;
        return tick;
      });
    }));
  }
  map.on("move resize", draw);
  draw();
}
