// Long tasks: studies with their proposals, and downloads.

import {byId, element} from "./report/legend.js";
import {answerOf, attempt, button, items, toast, verdictOf, warningText} from "./parts.js";
import {stageText} from "./results.js";
import {ask, state, watch} from "./server.js";
import {stationNamed} from "./stations.js";

let awaitedDownload = null;

const start = (name, body) => ask(name, body).catch(error => toast(error.message));

function listStations() {
  if (byId("studies").hidden || !state.stations) return;
  const select = byId("studied"), chosen = state.selected ?? select.value;
  const sectors = ({name, azimuth_deg: azimuths}) => Array.isArray(azimuths) ? azimuths.map((_, i) => `${name} sector ${i + 1}`) : [name];
  const names = state.stations.filter(station => !station.switched_off).flatMap(sectors);
  if (names.join("\n") !== [...select.options].map(option => option.value).join("\n")) {
    select.replaceChildren(...names.map(name => new Option(name, name)));
  }
  if (names.includes(chosen)) select.value = chosen;
}

function showQuestion() {
  const {optimize, population, zones} = state.project.tables, goal = byId("goal");
  const isPossible = {obligation: !!(zones?.obligation_population_percent || zones?.obligation_area_percent), population: !!population, area: true};
  for (const option of goal.options) option.disabled = !isPossible[option.value];
  if (!isPossible[goal.value]) goal.value = Object.keys(isPossible).find(each => isPossible[each]);
  byId("question").hidden = !!optimize;
  byId("plan-words").textContent = optimize ? "As set in Settings, under Optimize." : "Where should more stations like it stand?";
}

function question() {
  const vary = [...byId("vary").querySelectorAll(":checked")].map(box => box.value);
  const name = byId("studied").value, like = [name, name.replace(/ sector \d+$/, "")].find(stationNamed);
  return {goal: byId("goal").value, new_sites: Math.max(Math.round(byId("new-sites").value), 0), vary, like};
}

function proposalOf({label, detail = "", verdict, edits}) {
  const accept = button("Accept", async () => await attempt("edit", {edits}) && toast("Accepted. Undo takes it back."));
  accept.ariaLabel = `Accept ${label}`;
  return element("div", {className: "study"}, element("p", {}, element("b", {}, `${label} `, verdictOf(verdict)), detail), edits ? accept : "");
}

function showOutcome() {
  const {title, fault = "", answers = [], proposals = [], warnings = [], file} = state.study ?? {};
  byId("outcome").replaceChildren(...state.study ? [
    element("h2", {}, title), element("p", {className: "note", id: "outcome-age"}), element("p", {className: "fault", role: "alert"}, fault),
    ...answers.map(answerOf), ...proposals.map(proposalOf),
    file ? element("a", {href: "results/study", target: "_blank", rel: "noopener"}, "Open the report") : "",
    warnings.length ? element("details", {}, element("summary", {}, `Warnings (${warnings.length})`), element("ul", {}, ...items(warnings.map(warningText)))) : "",
  ] : []);
  showAge();
}

function showAge() {
  byId("outcome-age")?.replaceChildren(state.study.revision === state.project.revision ? "" : "The scenario has changed since this study.");
}

function showTask() {
  const {task, taskStage: stage} = state;
  byId("task").hidden = !task;
  byId("task-words").textContent = stage ? `${task} · ${stageText(stage)}` : task;
  if (stage?.total > 1) byId("task-bar").value = stage.done / stage.total; else byId("task-bar").removeAttribute("value");
  for (const each of document.querySelectorAll("[data-study], [data-task], [data-download]")) each.disabled = !!task;
}

function handOver() {
  if (!state.download || state.download.number !== awaitedDownload) return;
  awaitedDownload = null;
  if (state.download.fault) toast(state.download.fault); else element("a", {href: "results/download", download: ""}).click();
}

for (const each of document.querySelectorAll("[data-study]")) {
  each.onclick = () => start("study", {kind: each.dataset.study, station: byId("studied").value,
    raster: byId("raster").value, candidates: byId("candidates").value});
}
for (const each of document.querySelectorAll("[data-download]")) {
  each.onclick = async () => { awaitedDownload = (await start("download", {kind: each.dataset.download}))?.number; handOver(); };
}
byId("border").onclick = () => start("border");
byId("optimize").onclick = () => start("optimize", {question: question()});
byId("cancel").onclick = () => start("cancel");
watch("stations tab selected", listStations);
watch("forms", () => byId("raster").length || byId("raster").append(new Option("(the system's)", ""), ...state.forms.rasters.map(each => new Option(each))));
watch("study", () => { showOutcome(); byId("outcome").firstChild?.scrollIntoView({block: "start", behavior: "smooth"}); });
watch("project", () => { showQuestion(); showAge(); });
watch("task taskStage", showTask);
watch("download", handOver);
