// The project as a file: saving, opening, undoing, and what stands in the way of a map.

import {byId, element} from "./report/legend.js";
import {attempt, button, openDialog, toast} from "./parts.js";
import {act, presentFault, state, watch} from "./server.js";

let isRecoveryRead = false, bannersShown;

const fileName = () => state.project.path.split(/[\\/]/).at(-1);
const fieldOf = (words, control) => element("label", {className: "field"}, element("span", {}, words), control);
export const step = to => attempt("step", {to});

export async function save() {
  if (document.activeElement.dataset.isTyping) document.activeElement.dispatchEvent(new Event("change"));
  if (await attempt("save")) toast(`Saved ${state.project.path}${presentFault() ? "\nIt has a fault, so radioshed run will refuse it." : ""}`);
}

function saveAs() {
  const name = element("input", {value: fileName().replace(/\.toml$/, " copy.toml"), required: true});
  openDialog({title: "Save as", content: [fieldOf("File name, in the project's folder", name)], verb: "Save", confirm: () => act("save", {name: name.value})});
}

function open() {
  const name = element("select", {}, ...state.files.scenarios.map(each => new Option(each, each)));
  const note = element("p", {className: "note"}, "Unsaved edits are kept, and come back when you open their scenario again.");
  openDialog({title: "Open", content: [fieldOf("Scenario in the project's folder", name), note], verb: "Open", confirm: () => act("open", {name: name.value})});
}

function startNew() {
  const name = element("input", {value: "New project", required: true});
  const local = new Set([...[state.project.tables.terrain?.path ?? []].flat(), ...state.files.terrain].filter(each => !state.forms.fetchedTerrain.includes(each)));
  const terrain = element("select", {}, ...[...local].map(each => new Option(each, each)),
    ...state.forms.fetchedTerrain.map(each => new Option(`Copernicus DEM of ${each.slice(-2)} m, fetched as needed`, each)));
  const note = element("p", {className: "note"}, "For terrain in another folder, start with: radioshed serve --terrain FOLDER");
  openDialog({title: "New project", content: [fieldOf("Name", name), fieldOf("Terrain", terrain), note], verb: "Create",
    confirm: () => act("open", {name: name.value, terrain: terrain.value})});
}

function showBanners() {
  const {isChangedOnDisk, isRecovered, canUndo} = state.project ?? {};
  const banners = [
    state.isLost && ["The planner has stopped. Your edits are kept: start it again with radioshed serve.", "bad"],
    presentFault() && [presentFault(), "bad", ...canUndo ? [["Undo", () => step("undo")]] : [], ["Try again", () => attempt("recompute")]],
    isChangedOnDisk && [`${fileName()} was changed by another program. It will not be overwritten.`, "", ["Load it", () => step("reload")], ["Save mine as…", saveAs]],
    isRecovered && !isRecoveryRead && ["Your unsaved edits were recovered.", "", ["Discard them", () => step("reload")], ["OK", () => { isRecoveryRead = true; showBanners(); }]],
  ].filter(Boolean);
  if (JSON.stringify(banners) === bannersShown) return;
  bannersShown = JSON.stringify(banners);
  byId("banners").replaceChildren(...banners.map(([words, kind, ...actions]) =>
    element("div", {className: `banner ${kind}`}, element("p", {}, words), ...actions.map(action => button(...action, "plain")))));
}

function showHeader() {
  const {tables, path, isSaved, canUndo, canRedo} = state.project;
  byId("title").textContent = tables.name ?? fileName();
  Object.assign(byId("file"), {textContent: `${fileName()} · ${isSaved ? "saved" : "not saved"}`, title: path});
  document.title = `${isSaved ? "" : "• "}${byId("title").textContent} – radioshed`;
  byId("save").classList.toggle("main", !isSaved);
  byId("undo").disabled = !canUndo;
  byId("redo").disabled = !canRedo;
  byId("download-scenario").download = fileName();
}

const actions = {save, "save-as": saveAs, open, new: startNew, undo: () => step("undo"), redo: () => step("redo"), recompute: () => attempt("recompute")};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
byId("menu").addEventListener("click", () => byId("menu").hidePopover(), true);
watch("project", showHeader);
watch("project fault isLost", showBanners);
