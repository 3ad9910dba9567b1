// Importing a register, and showing how one is read.

import {byId, element} from "./report/legend.js";
import {edit, Form, textOf} from "./form.js";
import {button, items, openDialog, row, upload, warningText} from "./parts.js";
import {ask, state} from "./server.js";

const DEFAULTS = {height_m: "Height, m", frequency_mhz: "Frequency, MHz", erp_w: "ERP, W"};
const heading = words => element("h3", {}, words);
const table = rows => element("div", {className: "rows"}, element("table", {}, ...rows));
const refusal = error => ({fault: error.message, headers: []});

function stationsOf({count, stations, warnings}) {
  const keys = [...new Set(stations.flatMap(Object.keys))].filter(key => stations.some(each => each[key]));
  const cell = value => typeof value === "number" ? String(+value.toPrecision(7)) : textOf(value).slice(0, 40);
  return [
    heading(`${count.toLocaleString("en-US")} ${count === 1 ? "station" : "stations"}${count > stations.length ? `; the first ${stations.length}` : ""}`),
    table([row("th", keys), ...stations.map(each => row("td", keys.map(key => cell(each[key]))))]),
    ...warnings.length ? [heading("Warnings"), element("ul", {className: "fault"}, ...items(warnings.map(warningText)))] : [],
  ];
}

// `chooserOf` gives a header's control for saying what its column holds.
function accountOf(account, chooserOf = () => "") {
  const {fault, headers, columns, assumptions = []} = account;
  const rows = headers.map(header => row("td", [header, columns ? columns[header] ?? "not used" : "", chooserOf(header)]));
  return [
    ...fault ? [element("p", {className: "fault"}, fault)] : stationsOf(account),
    ...rows.length ? [heading("Columns"), table([row("th", ["Header", columns ? "Read as" : "", ""]), ...rows])] : [],
    ...assumptions.length ? [heading("Assumptions"), element("ul", {}, ...items(assumptions))] : [],
  ];
}

export async function showRegister(settings) {
  const changes = Object.entries(settings).map(([key, value]) => ({op: "set", place: [key], value}));
  const content = accountOf(await ask("register", {changes}).catch(refusal));
  openDialog({title: `How ${settings.path} is read`, content: [element("div", {}, ...content)], isLarge: true});
}

function importRegister() {
  const changes = [], shown = element("div", {role: "status"});
  let reading = null, settings = {};
  async function read(more) {
    changes.push(...more.map(each => ({op: "set", ...each})));
    shown.classList.add("figures", "stale");
    const asked = reading = ask("register", {changes}).catch(refusal), account = await asked;
    if (asked !== reading) return;
    if (!account.table) changes.splice(-more.length);  // refused outright
    settings = account.table ?? settings;
    shown.classList.remove("stale");
    shown.replaceChildren(...settings.path || !account.table ? accountOf(account, chooserOf) : []);
    form.refresh();
  }
  function chooserOf(header) {
    const now = Object.keys(settings.columns ?? {}).find(key => settings.columns[key] === header);
    const select = element("select", {ariaLabel: `What ${header} holds`}, new Option("(by its header)", ""), ...state.forms.quantities.map(key => new Option(key)));
    select.value = now ?? "";
    select.onchange = () => read([...now ? [{place: ["columns", now]}] : [], ...select.value ? [{place: ["columns", select.value], value: header}] : []]);
    return select;
  }
  const form = new Form(() => settings, read), {fields} = state.forms.tables.stations;
  const file = {...fields.find(each => each.place[0] === "path"), label: "File in the project's folder", isWide: true, suggest: () => state.files.registers};
  const defaults = Object.entries(DEFAULTS).map(([key, label]) => ({place: ["defaults", key], label, kind: "value"}));
  const content = [
    element("div", {}, button("Choose a file on this computer…", () => upload(value => read([{place: ["path"], value}])))),
    form.gridOf([file], defaults, "For blank cells and absent columns"),
    form.gridOf([], fields.filter(each => each.place[0] !== "path"), "Encoding, units, filters and more"),
    shown,
  ];
  async function confirm() {
    const account = await reading;
    if (!account || account.fault) throw new Error(account ? "It cannot be read yet: see above." : "Choose a file first.");
    await edit([{op: "append", table: "stations", values: account.table}]);
  }
  openDialog({title: "Import a register", content, verb: "Add to the scenario", confirm, isLarge: true});
}

byId("import").onclick = importRegister;
