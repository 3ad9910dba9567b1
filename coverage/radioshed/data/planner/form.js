// Forms made from the fields that web/forms.py lists.

import {element} from "./report/legend.js";
import {act, ask, latest, presentFault, Refusal, state, update, watch} from "./server.js";
import {toast} from "./parts.js";

let count = 0, lastEdit = null, formsAsked;

export const valueAt = (table, place) => place.reduce((inner, key) => inner?.[key], table);
export const labelOf = ({label, unit}) => unit ? `${label}, ${unit}` : label;

function toml(value) {
  if (Array.isArray(value)) return `[${value.map(toml).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, each]) => `${/^[\w-]+$/.test(key) ? key : toml(key)} = ${toml(each)}`);
  return `{ ${pairs.join(", ")} }`;
}

export const textOf = value => value == null ? "" : typeof value === "string" ? value : toml(value);
const choiceText = value => value === true ? "yes" : value === false ? "no" : String(value);

// What the server is sent for a field's text: a value, or text that it reads as TOML.
function meaningOf({kind}, text) {
  const isListed = text.trim().startsWith("[");
  if (!text.trim()) return {value: null};
  if (kind === "text" || kind === "paths" && !isListed) return {value: text.trim()};
  return {typed: kind === "list" && !isListed ? `[${text}]` : text};
}

// Each control gives its element, and a function that shows a value in it.
function textControl(field, send) {
  const input = element("input", {autocomplete: "off", spellcheck: false, placeholder: field.default?.length === 0 ? "" : textOf(field.default)});
  input.onchange = () => send(meaningOf(field, input.value));
  input.onkeydown = event => {
    const step = {ArrowUp: 1, ArrowDown: -1}[event.key], now = Number(input.value || field.default || NaN);
    if (!step || field.kind !== "value" || Number.isNaN(now)) return;
    event.preventDefault();
    input.value = +(now + step * (field.step ?? 1) * (event.shiftKey ? 10 : 1)).toPrecision(12);
    input.onchange();
  };
  const list = element("datalist", {id: `list-${++count}`});
  if (field.suggest) {
    input.setAttribute("list", list.id);
    input.onfocus = () => list.replaceChildren(...field.suggest().map(each => new Option(each)));
  }
  return {input, extras: [list], show: value => { input.value = textOf(value); }};
}

function choiceControl(field, send) {
  const input = element("select");
  input.onchange = () => {
    const value = JSON.parse(input.value);
    send([{value}, ...field.alongside?.(value) ?? []]);  // the keys that must change with it
  };
  return {input, show(value) {
    const choices = value == null || field.choices.includes(value) ? field.choices : [...field.choices, value];
    const blank = field.default == null ? field.blank ?? "–" : `(${choiceText(field.default)})`;
    input.replaceChildren(new Option(blank, "null"), ...choices.map(each => new Option(choiceText(each), JSON.stringify(each))));
    input.value = JSON.stringify(value ?? null);
  }};
}

function severalControl(field, send) {
  const boxes = field.choices.map(value => element("input", {type: "checkbox", value}));
  const input = element("div", {role: "group", ariaLabel: field.label},
    ...boxes.map(box => element("label", {className: "key"}, box, box.value.replaceAll("_", " "))));
  input.onchange = () => send({value: boxes.filter(box => box.checked).map(box => box.value)});
  return {input, show: value => boxes.forEach(box => { box.checked = !!value?.includes?.(box.value); })};
}

// `values()` gives the table that is shown, and `commit(changes)` applies {place, value or typed}.
// A refused change stays in its field and is sent again with the next, since some keys go together.
export class Form {
  #rows = [];
  #refused = new Map();

  constructor(values, commit) {
    Object.assign(this, {values, commit});
  }

  // `field.control` replaces the usual control; its `send` takes one change or a list of them.
  rowOf(field) {
    const fault = element("p", {className: "fault", id: `fault-${++count}`, role: "alert"});
    const make = field.control ?? {choice: choiceControl, several: severalControl}[field.kind] ?? textControl;
    const row = {field, fault, isTyping: false, sending: 0};
    Object.assign(row, make(field, change => this.#send(row, [change].flat().map(each => ({place: field.place, ...each})))));
    row.input.id = `field-${count}`;
    row.input.setAttribute("aria-describedby", fault.id);
    if (row.input.tagName === "INPUT") {
      row.input.addEventListener("input", () => { row.isTyping = true; });
      row.input.addEventListener("blur", () => { row.isTyping = false; });
      row.input.addEventListener("keydown", event => event.key === "Escape" && this.#revert(row, event));
    }
    const isWide = field.isWide ?? (["paths", "several"].includes(field.kind) || labelOf(field).length > 23);
    const label = element("label", {htmlFor: row.input.id}, labelOf(field));
    this.#rows.push(row);
    row.show(valueAt(this.values(), field.place));
    const box = element("div", {className: isWide ? "field wide" : "field", title: field.help ?? ""}, label, row.shell ?? row.input, ...row.extras ?? []);
    return [box, fault];
  }

  // Two short fields stand side by side, so their messages come after both.
  gridOf(fields, more = [], moreTitle = "More") {
    const grid = element("div", {className: "fields"});
    let held = null;
    for (const [box, fault] of fields.map(field => this.rowOf(field))) {
      const isWide = box.classList.contains("wide");
      if (held && !isWide) grid.append(box, held, fault);
      else grid.append(held ?? "", box, isWide ? fault : "");
      held = held || isWide ? null : fault;
    }
    grid.append(held ?? "");
    if (more.length) grid.append(element("details", {}, element("summary", {}, moreTitle), this.gridOf(more)));
    return grid;
  }

  refresh() {
    this.#rows = this.#rows.filter(row => row.input.isConnected);
    for (const row of this.#rows) {
      if (this.#refused.has(row)) continue;
      if (!row.isTyping && !row.sending) row.show(valueAt(this.values(), row.field.place));
      this.#mark(row, lastEdit?.row === row && lastEdit.revision === state.project.revision ? presentFault() : "");
    }
  }

  #mark(row, message) {
    row.fault.textContent = message;
    row.input.ariaInvalid = String(!!message);
  }

  #revert(row, event) {
    if (!row.isTyping && !this.#refused.has(row)) return;
    event.stopPropagation();
    row.isTyping = false;
    this.#refused.delete(row);
    this.refresh();
  }

  async #send(row, changes) {
    row.isTyping = false;
    row.sending++;
    this.#refused.delete(row);
    const others = [...this.#refused].filter(([other]) => other.input.isConnected).flatMap(([, each]) => each);
    const tried = all => this.commit(all).then(() => "", error => error instanceof Refusal ? error.message : Promise.reject(error));
    const together = others.length ? await tried([...others, ...changes]) : null;
    if (together === "") this.#refused.clear();
    const message = together === "" ? "" : await tried(changes);
    row.sending--;
    if (message) {
      this.#refused.set(row, changes);
      this.#mark(row, message);
    } else {
      lastEdit = {row, revision: state.project.revision};
    }
    this.refresh();
  }
}

export async function edit(edits) {
  const answer = await act("edit", () => ({edits: edits instanceof Function ? edits() : edits}));
  if (answer.remarks.length) toast(answer.remarks.join("\n"));
}

// The fields depend on the model and the system.
const loadForms = latest(async () => {
  const {propagation, service} = state.project.tables;
  const chosen = {model: textOf(propagation?.model ?? state.map?.model) || null, system: textOf(service?.system) || null};
  if (JSON.stringify(chosen) === formsAsked) return;
  const forms = await ask("forms", chosen);
  formsAsked = JSON.stringify(chosen);
  update({forms});
});
watch("project map", loadForms);

// Replaces a panel's content, and keeps the keyboard on the field of the same label.
export function rebuild(panel, ...children) {
  const label = panel.contains(document.activeElement) && document.activeElement.labels?.[0]?.textContent;
  const opened = [...panel.querySelectorAll("details")].map(each => each.open);
  panel.replaceChildren(...children);
  const details = panel.querySelectorAll("details");
  if (details.length === opened.length) details.forEach((each, i) => { each.open = opened[i]; });
  [...panel.querySelectorAll("label")].find(each => each.textContent === label)?.control?.focus();
}
