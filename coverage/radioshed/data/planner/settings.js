// The scenario's other tables, each as a form.

import {byId, element} from "./report/legend.js";
import {edit, Form, rebuild, textOf, valueAt} from "./form.js";
import {attempt, button} from "./parts.js";
import {showRegister} from "./registers.js";
import {state, watch} from "./server.js";

// The order of the first tables, and the keys that show without "More". So does any that is set.
const FIRST = {
  propagation: ["model", "time_percent", "location_percent"],
  receiver: ["height_m", "gain_dbi"],
  service: ["system", "threshold_dbuvm", "reception"],
  area: ["radius_km", "resolution_m"],
  terrain: ["path", "missing"],
  population: ["path", "kind"],
  zones: ["path", "name_field", "obligation_population_percent", "obligation_area_percent"],
  land_cover: ["path"],
  outputs: ["layers"],
};
const OPTIONAL = ["population", "zones", "land_cover", "ground", "compat", "optimize"];
let sections = [], built = null;

function adjusted(field, table) {
  const key = `${table}.${field.place.join(".")}`;
  if (key === "propagation.model") return {...field, blank: "by the frequency", isWide: true};
  if (key === "area.radius_km") return {...field, default: "auto"};
  if (key === "terrain.path") return {...field, suggest: () => [...state.files.terrain, ...state.forms.fetchedTerrain]};
  if (/path|boundary|border$|candidates|calibration/.test(key)) return {...field, isWide: true, suggest: () => state.files.all};
  if (key !== "service.system") return field;
  // A threshold would replace the system's own, and the earlier system's choices would not fit.
  const alongside = system => state.forms.tables.service.fields
    .filter(({place, kind}) => place.length === 1 && place[0] !== "system" && (kind === "choice" || system && place[0] === "threshold_dbuvm"))
    .map(({place}) => ({place, value: null}));
  return {...field, blank: "none: a threshold", isWide: true, alongside};
}

function sectionOf(table, place, title = state.forms.tables[table].title) {
  const values = () => valueAt(state.project.tables, place) ?? {};
  const form = new Form(values, changes => edit(changes.map(each => ({op: "set", ...each, place: [...place, ...each.place]}))));
  const fields = state.forms.tables[table].fields.map(field => adjusted(field, table));
  // A key of another model, or a misspelt one, gets a field too: so it can be cleared.
  const strays = table ? Object.keys(values()).filter(key => !fields.some(field => field.place[0] === key)) : [];
  fields.push(...strays.map(key => ({place: [key], label: key, kind: "value"})));
  const isFirst = field => field.isNeeded || FIRST[table]?.includes(field.place.join(".")) || valueAt(values(), field.place) !== undefined || fields.length < 6;
  const rank = field => FIRST[table]?.includes(field.place[0]) ? FIRST[table].indexOf(field.place[0]) : 99;
  const gist = element("small"), isRegister = table === "stations";
  const remove = button("Remove", () => attempt("edit", {edits: [{op: "set", place}]}), "danger");
  const buttons = element("div", {className: "buttons"}, isRegister ? button("How it is read", () => showRegister(values())) : "", remove);
  const node = element("details", {open: ["propagation", "receiver", "service"].includes(table)}, element("summary", {}, title, gist),
    form.gridOf(fields.filter(isFirst).sort((a, b) => rank(a) - rank(b)), fields.filter(field => !isFirst(field))), buttons);
  return {node, refresh() {
    form.refresh();
    gist.textContent = textOf(values().path).split("/").at(-1).slice(0, 24);
    buttons.hidden = !(isRegister || OPTIONAL.includes(table)) || !Object.keys(values()).length;
  }};
}

function show() {
  if (!state.forms || byId("settings").hidden) return;
  const {stations} = state.project.tables;
  const registers = Array.isArray(stations) ? stations.map((_, at) => ["stations", at]) : stations ? [["stations"]] : [];
  const shape = JSON.stringify([registers, state.project.opened]);
  if (built?.forms !== state.forms || built.shape !== shape) {
    built = {forms: state.forms, shape};
    const others = Object.keys(state.forms.tables).filter(table => !(table in FIRST) && !["", "transmitters", "stations"].includes(table));
    sections = [
      ...[...Object.keys(FIRST), ...others].map(table => sectionOf(table, [table])),
      ...registers.map(place => sectionOf("stations", place, "Register")),
      sectionOf("", []),
    ];
    rebuild(byId("settings"), ...sections.map(section => section.node));
  }
  sections.forEach(section => section.refresh());
}

watch("project forms fault tab", show);
