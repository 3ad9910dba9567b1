// The panel of the chosen station.

import {byId, element} from "./report/legend.js";
import {edit, Form, labelOf, rebuild, textOf} from "./form.js";
import {latLngOf, map} from "./map.js";
import {attempt, upload} from "./parts.js";
import {patternPlots, showBeam} from "./pattern.js";
import {ask, latest, state, watch} from "./server.js";
import {addStation, mastOf, select, stationNamed, switchOn} from "./stations.js";

const HEIGHTS = {height_m: "m above ground", height_amsl_m: "m above sea"};
const WITHOUT_A_FIELD = ["switched_off", "in_place_of"];
const STARTS = {sector: {horizontal_beamwidth_deg: 65, vertical_beamwidth_deg: 10}};
let detail = null, form = null, built = {}, renamed = null, drawn, hideBeam = () => {};

// A register's station has its keys only once they have been asked for.
function values() {
  const station = stationNamed(state.selected) ?? stationNamed(renamed);
  return station?.isOfRegister && detail?.name === station.name ? detail.values : station ?? {};
}

function formOf(name) {
  return new Form(values, async changes => {
    const naming = changes.find(({place}) => place.join() === "name");
    if (naming) renamed = naming.value;
    try {
      await edit(() => [...changes.filter(each => each !== naming), ...naming ? [naming] : []].map(each => ({op: "set", station: name, ...each})));
      if (!naming) return;
      const isChosen = state.selected === name;
      name = naming.value;
      if (isChosen) select(built.name = name);
    } finally {
      if (naming) renamed = null;
    }
  });
}

// One quantity that any one of several keys can give.
function oneOf(label, units) {
  function control(field, send) {
    const input = element("input", {autocomplete: "off"});
    const unit = element("select", {ariaLabel: `Unit of ${label.toLowerCase()}`}, ...Object.entries(units).map(([key, words]) => new Option(words, key)));
    input.onchange = unit.onchange = () => send(Object.keys(units).map(key => ({place: [key], ...key === unit.value ? {typed: input.value} : {value: null}})));
    return {input, shell: element("div", {className: "pair"}, input, unit), show(all) {
      unit.value = Object.keys(units).find(key => key in all) ?? unit.value;
      input.value = textOf(all[unit.value]);
    }};
  }
  return {label, place: [], control, isWide: true};
}

function antennaControl(field, send) {
  const input = element("select");
  function show(antenna) {
    const files = new Set([...state.files?.antennas ?? [], ...typeof antenna === "string" ? [antenna] : []]);
    const group = (label, options) => options.length ? element("optgroup", {label}, ...options) : "";
    const now = antenna == null ? "" : typeof antenna === "string" ? `file:${antenna}` : antenna.type ? `type:${antenna.type}` : "listed";
    input.replaceChildren(new Option("The same in all directions", ""), now === "listed" ? new Option("Listed values", now) : "",
      group("Types", Object.keys(state.forms.antennas).map(type => new Option(type, `type:${type}`))),
      group("Files", [...files].map(file => new Option(file, `file:${file}`))), new Option("Upload a pattern…", "upload"));
    input.value = now;
  }
  input.onchange = () => {
    const [, kind, name] = input.value.match(/^(\w*):?(.*)$/s);
    if (kind === "upload") { show(values().antenna); return upload(file => send({value: file})); }
    const aims = kind ? [] : ["azimuth_deg", "tilt_deg", "electrical_tilt_deg", "antenna_sense"].map(key => ({place: [key], value: null}));
    send([{value: kind === "file" ? name : kind === "type" ? {type: name, ...STARTS[name]} : null}, ...aims]);
  };
  return {input, show};
}

function build() {
  const all = state.forms.tables.transmitters.fields, station = values(), taken = new Set(WITHOUT_A_FIELD);
  const field = (key, more) => { taken.add(key); return {...all.find(each => each.place[0] === key), ...more}; };
  const isMixed = station.polarization === "mixed", {antenna} = station;
  const shape = [isMixed, antenna?.type, typeof antenna].join(), isOther = built.name !== state.selected;
  if (!isOther && built.shape === shape) return;
  built = {name: state.selected, shape};
  if (isOther) form = formOf(state.selected);
  const height = oneOf("Height", HEIGHTS);
  const power = oneOf("Power", Object.fromEntries(state.forms.powers.map(key => [key, labelOf(field(key)).split(", ").reverse().join(" ")])));
  Object.keys(HEIGHTS).forEach(key => taken.add(key));
  // Mixed polarisation has two powers in place of one, so they change together.
  const polarization = field("polarization", {label: "Polarisation", alongside: value => (value === "mixed") === isMixed ? [] : value === "mixed"
    ? [...state.forms.powers.map(key => ({place: [key], value: null})), ...["erp_h_kw", "erp_v_kw"].map(key => ({place: [key], value: detail?.cuts[0]?.erp_kw}))]
    : [...["erp_h_kw", "erp_v_kw", "antenna_h", "antenna_v"].map(key => ({place: [key], value: null})), {place: ["erp_kw"], value: values()[value === "vertical" ? "erp_v_kw" : "erp_h_kw"]}]});
  const powers = ["erp_h_kw", "erp_v_kw"].map(key => field(key));
  rebuild(byId("station-form"), form.gridOf([field("name", {isWide: true}), height, ...isMixed ? powers : [power],
    field("frequency_mhz"), polarization, field("lat", {step: 0.001}), field("lon", {step: 0.001})]));

  const own = antenna?.type ? state.forms.antennas[antenna.type] ?? [] : [];
  const dimensions = own.filter(each => each.place[0] !== "electrical_tilt_deg").map(each => ({...each, label: each.label.replace("beamwidth", "beam"), place: ["antenna", ...each.place]}));
  const isMain = each => each.isNeeded || each.place[1] in (STARTS[antenna.type] ?? {});
  const aims = [field("azimuth_deg", {step: 5}), field("tilt_deg", {label: "Downtilt"})];
  const listed = antenna && typeof antenna === "object" && !antenna.type ? [field("antenna", {label: "Values", isWide: true})] : [];
  rebuild(byId("antenna-form"), form.gridOf([field("antenna", {control: antennaControl, isWide: true}), ...listed, ...dimensions.filter(isMain), ...antenna || isMixed ? aims : []]));
  const rest = all.filter(each => !taken.has(each.place[0]));
  rebuild(byId("station-more"), form.gridOf([], [...dimensions.filter(each => !isMain(each)), ...rest], "Role, network and more"));
}

const loadDetail = latest(async () => {
  if (stationNamed(state.selected)) detail = await ask("station", {name: state.selected});
  show();
  drawPattern();
});

function drawPattern() {
  const cuts = detail?.name === state.selected && values().antenna ? detail.cuts : [], mast = mastOf(state.selected), name = state.selected;
  const wanted = JSON.stringify([cuts.map(({erp_kw, ...shape}) => shape), mast && L.stamp(mast), values().azimuth_deg]);
  if (wanted === drawn) return;
  drawn = wanted;
  byId("pattern").replaceChildren(...patternPlots(cuts));
  hideBeam();
  const aim = value => attempt("edit", {edits: [{op: "set", station: name, place: ["azimuth_deg"], value}]}).then(() => { drawn = null; loadDetail(); });
  hideBeam = mast && cuts.length ? showBeam(mast, cuts, cuts.length > 1 ? 0 : values().azimuth_deg ?? 0, cuts.length > 1 ? null : aim) : () => {};
}

function show() {
  const station = stationNamed(state.selected) ?? stationNamed(renamed);
  const isReady = !!station && !!state.forms && (!station.isOfRegister || detail?.name === station.name);
  byId("station").hidden = !isReady;
  byId("station-index").hidden = isReady;
  if (!isReady) { built = {}; return; }
  build();
  form.refresh();
  byId("station-origin").textContent = station.isOfRegister ? "From a register. An edit gives it an entry of its own, and leaves the file as it is."
    : station.in_place_of ? `In place of the register's row “${station.in_place_of}”.` : "";
  byId("switch").textContent = station.switched_off ? "Switch on" : "Switch off";
  byId("delete").textContent = station.in_place_of ? "Restore" : "Delete";
  byId("delete").hidden = !!station.isOfRegister;
}

export async function deleteChosen() {
  const station = stationNamed(state.selected);
  if (station && !station.isOfRegister && await attempt("edit", {edits: [{op: "delete", station: station.name}]})) select(null);
}

byId("back").onclick = () => { select(null); byId("add").focus(); };
byId("delete").onclick = deleteChosen;
byId("switch").onclick = () => switchOn(state.selected, !!values().switched_off);
byId("snap").onclick = () => attempt("snap", {station: state.selected, radius_m: +byId("snap-radius").value});
byId("copy").onclick = event => {
  const here = latLngOf(values());
  addStation(event.shiftKey ? here : map.unproject(map.project(here).add([36, 0])), state.selected);
};
watch("stations selected forms fault files", show);
watch("stations selected", loadDetail);
