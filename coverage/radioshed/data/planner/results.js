// The figures beside the map, and whether they are those of the present state.

import {byId, element, symbol} from "./report/legend.js";
import {chooseLayer} from "./map.js";
import {answerOf, attempt, items, number, row, verdictOf, warningText} from "./parts.js";
import {presentFault, state, watch} from "./server.js";

const ZONE_COLUMNS = {"Zone": "Zone", "Area served, %": "Area", "People served, %": "People", "Verdict": ""};
const MOST_ZONES = 500;
let layerBeforePin;

function zonesTable({columns, rows, decimals}) {
  const shown = Object.keys(ZONE_COLUMNS).map(name => columns.indexOf(name)).filter(at => at >= 0);
  function cell(values, at) {
    const value = values[at], most = columns[at + 1] === "At most, %" && values[at + 1] > value + 0.15 ? `–${number(values[at + 1], 1)}` : "";
    return value === null ? "–" : columns[at] === "Verdict" ? verdictOf(value) : typeof value === "number" ? number(value, decimals[at]) + most : value;
  }
  return [
    element("table", {}, row("th", shown.map(at => ZONE_COLUMNS[columns[at]])), ...rows.slice(0, MOST_ZONES).map(each => row("td", shown.map(at => cell(each, at))))),
    element("p", {className: "note"}, rows.length > MOST_ZONES ? `The first ${MOST_ZONES} of ${rows.length}. The report has more.` : ""),
  ];
}

function showFigures() {
  const {answers = [], zones, warnings = [], assumptions = [], caption, pinnedBounds} = state.map ?? {};
  byId("answers").replaceChildren(...answers.length ? answers.map(answerOf) : [element("p", {className: "note"}, "The served area and people appear here.")]);
  byId("zones").hidden = !zones;
  byId("zones").lastChild.replaceChildren(...zones ? zonesTable(zones) : []);
  byId("warnings").hidden = !warnings.length;
  byId("warnings").firstChild.textContent = warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`;
  byId("warnings").lastChild.replaceChildren(...items(warnings.map(warningText)));
  byId("assumptions").hidden = !caption;
  byId("assumptions").lastChild.replaceChildren(...items([caption ?? "", ...assumptions]));
  byId("pinning").hidden = !answers.length;
  byId("pin").textContent = pinnedBounds ? "Unpin" : "Pin this state to compare";
}

function showComparison() {
  const {changes = [], note = "", revision} = state.comparison ?? {};
  const line = ({colour, label, areaKm2, people}) => element("div", {className: "key"}, symbol(colour), element("span", {}, label,
    element("b", {}, `${number(areaKm2, 1)} km²`, people === null ? "" : `, ${number(people, 0)} people`)));
  byId("comparison").replaceChildren(...state.comparison ? [element("h3", {}, "Against the pinned state"), ...changes.map(line), element("p", {className: "note"}, note)] : []);
  byId("comparison").classList.toggle("stale", revision !== state.map?.revision);
}

export const stageText = ({stage, done, total}) => total > 1 ? `${stage}: ${done} of ${total}` : stage;

// The picture and the figures are stale from the end of a gesture until they show its outcome.
function showFreshness() {
  const revision = state.project?.revision, isFresh = !state.pending && state.map?.revision === revision && state.pictured === revision;
  const words = presentFault() ? state.map?.bounds && "This map is of an earlier state" : state.progress ? stageText(state.progress) : "Updating…";
  document.body.classList.toggle("stale", !isFresh);
  document.body.dataset.shown = isFresh ? revision : "";
  byId("status").hidden = isFresh || !words || state.isLost;
  byId("status").textContent = words || "";
  const isEmpty = isFresh && !state.map?.bounds;
  byId("hint").hidden = !state.isAdding && !isEmpty;
  byId("hint").textContent = state.isAdding ? "Click where the station stands, or press Enter for the middle. Esc cancels."
    : state.stations?.length ? "All stations are switched off." : "Add a station, or import a register.";
}

byId("pin").onclick = async () => {
  const isPinning = !state.map.pinnedBounds;
  if (isPinning) layerBeforePin = byId("layer").value;
  chooseLayer(isPinning ? state.map.layers.includes("Service area") ? "Change of service" : "Change of field" : layerBeforePin ?? state.map.layers[0]);
  await attempt("pin", {is_pinned: isPinning});
};
watch("map", showFigures);
watch("map comparison", showComparison);
watch("project map pictured pending progress fault isAdding isLost", showFreshness);
