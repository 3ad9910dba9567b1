// The planner's page: its panels, its tabs and its keys.

import {byId} from "./report/legend.js";
import {closePlace} from "./place.js";
import {save, step} from "./project.js";
import {followState, state, update, watch} from "./server.js";
import "./settings.js";
import {deleteChosen} from "./station.js";
import {select, setAdding} from "./stations.js";
import "./studies.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(chosen) {
  for (const tab of tabs) {
    Object.assign(tab, {ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1});
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  update({tab: chosen.textContent});
}

function showSide(isShown) {
  byId("side").hidden = !isShown;
  byId("toggle-side").ariaExpanded = String(isShown);
}

function onKey(event) {
  if (byId("dialog").open || event.altKey) return;
  const isTyping = event.target.matches("input:not([type=checkbox], [type=range]), select");
  const key = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.key.toLowerCase()}`;
  // A field that is being typed in keeps its own undo.
  const history = event.target.dataset.isTyping ? {} : {"Ctrl+z": () => step(event.shiftKey ? "redo" : "undo"), "Ctrl+y": () => step("redo")};
  const plain = isTyping ? {} : {"a": () => setAdding(true), "/": () => byId("typed").focus(), "delete": deleteChosen};
  const escape = byId("menu").matches(":popover-open") ? null : () => state.isAdding ? setAdding(false) : byId("place").hidden ? select(null) : closePlace();
  const action = {"Ctrl+s": save, escape, ...history, ...plain}[key];
  if (!action) return;
  event.preventDefault();
  action();
}

tabs.forEach((tab, at) => {
  tab.onclick = () => showTab(tab);
  tab.onkeydown = ({key}) => {
    const next = {ArrowRight: tabs[(at + 1) % tabs.length], ArrowLeft: tabs.at(at - 1)}[key];
    if (next) { showTab(next); next.focus(); }
  };
});
byId("toggle-side").onclick = () => showSide(byId("side").hidden);
addEventListener("keydown", onKey);
addEventListener("input", ({target}) => { if (target.type === "text" || target.type === "search") target.dataset.isTyping = "yes"; });
for (const ending of ["change", "focusout"]) addEventListener(ending, ({target}) => { delete target.dataset?.isTyping; }, true);
watch("selected", () => state.selected && state.tab === "Settings" && showTab(tabs[0]));
showTab(tabs[0]);
showSide(innerWidth > 640);
followState();
