// The chosen place: what the map has there, and the path to it.

import {byId, element} from "./report/legend.js";
import {placeMark} from "./report/marks.js";
import {parsePlace, PLACE_EXAMPLE, placeText} from "./report/places.js";
import {latLngOf, map, spotOf} from "./map.js";
import {capital, items, number, toast, warningText} from "./parts.js";
import {ask, latest, state, watch} from "./server.js";
import {addStation} from "./stations.js";

const mark = placeMark(), line = L.polyline([], {color: "#d81b60", weight: 2, interactive: false});
let spot = null, shown = null;

const amount = (value, unit, decimals = 1) => value == null ? null : `${number(value, decimals)} ${unit}`;
const tableOf = pairs => element("table", {}, ...pairs.filter(([, value]) => value != null).map(
  ([label, value]) => element("tr", {}, element("th", {}, label), element("td", {}, value))));

function linkFigures(link) {
  const causes = Object.entries(link.losses).map(([key, value]) => [capital(key.replace(/_loss_db$/, "").replaceAll("_", " ")), amount(value, "dB")]);
  const verdict = link.served === null ? null : element("span", {className: `verdict ${link.served ? "pass" : "fail"}`}, link.served ? "✓ Served" : "✗ Not served");
  return [
    tableOf([
      ["Service", verdict], ["Field strength", amount(link.field_strength_dbuvm, "dBµV/m") ?? "no signal"],
      ["Strongest station", link.transmitter.name], ["Received station", link.received_station === link.transmitter.name ? null : link.received_station],
      ["Margin", amount(link.margin_db, "dB")], ["Worst interferer", link.usable_field_dbuvm == null ? null : link.worst_interferer ?? "none"],
      ["Path", `${amount(link.distance_km, "km", 2)} at ${number(link.azimuth_deg, 0)}°`],
    ]),
    element("h3", {}, "Losses by cause"),
    tableOf([...causes, ["Basic loss", element("b", {}, amount(link.basic_loss_db, "dB") ?? "–")], ["Antenna pattern", amount(-link.antenna_gain_db || null, "dB")]]),
    ...link.warnings.length ? [element("details", {}, element("summary", {}, "Warnings"), element("ul", {}, ...items(link.warnings.map(warningText))))] : [],
  ];
}

const describe = latest(async () => {
  const asked = spot, {revision} = state.project, profile = byId("profile"), side = px => Math.min(Math.max(Math.round(px), 150), 4000);
  if (!asked) return;
  const [values, link] = await Promise.all([ask("values", {spot: asked}),
    ask("path", {spot: asked, width: side(profile.clientWidth), height: side(profile.clientHeight)}).catch(error => error)]);
  if (asked !== spot) return;
  const isRefused = link instanceof Error, pixel = Object.entries(values).filter(([title]) => !title.endsWith("where served"));
  const ofThePixel = pixel.length ? [element("h3", {}, "The map, at the middle of this pixel"), tableOf(pixel)] : [];
  byId("place-figures").replaceChildren(...isRefused ? [] : linkFigures(link), ...ofThePixel);
  profile.replaceChildren(isRefused ? element("p", {className: "fault"}, link.message)
    : element("img", {alt: "The path's profile, with its Fresnel zone", src: `data:image/svg+xml,${encodeURIComponent(link.svg)}`}));
  line.setLatLngs(isRefused ? [] : [latLngOf(link.transmitter), latLngOf(asked)]).addTo(map);
  shown = revision;
  showFreshness();
});

function showFreshness() {
  byId("place").classList.toggle("stale", shown !== state.project?.revision);
}

function choose(place) {
  spot = place;
  shown = null;
  line.remove();
  byId("place").hidden = !place;
  if (!place) return void mark.remove();
  map.invalidateSize({pan: false}).panInside(latLngOf(place), {padding: [50, 50], animate: false});
  mark.setLatLng(latLngOf(place)).addTo(map);
  byId("place-title").textContent = placeText(place);
  showFreshness();
  describe();
}

export const closePlace = () => choose(null);

map.on("click", async ({latlng}) => state.isAdding ? addStation(latlng) : choose(await ask("centre", {spot: spotOf(latlng)})));
byId("close-place").onclick = closePlace;
byId("add-here").onclick = () => { addStation(latLngOf(spot)); closePlace(); };
byId("go-to").onsubmit = event => {
  event.preventDefault();
  const place = parsePlace(byId("typed").value);
  if (!place) return toast(PLACE_EXAMPLE);
  if (!map.getBounds().contains(latLngOf(place)) || map.getZoom() < 7) map.setView(latLngOf(place), Math.max(map.getZoom(), 10), {animate: false});
  choose(place);
};
watch("project", showFreshness);
watch("pictured", () => shown !== state.project?.revision && describe());  // after the map, which comes first
