// Small pieces that several panels use.

import {byId, element} from "./report/legend.js";
import {act, ask, Refusal} from "./server.js";

const SIGNS = {pass: "✓", fail: "✗", incomplete: "?"};
let toastTimer;

export const button = (words, onclick, className = "") => element("button", {type: "button", onclick, className}, words);
export const number = (value, decimals) => value.toLocaleString("en-US", {
  minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative"}).replace("-", "−");
export const capital = words => words[0].toUpperCase() + words.slice(1);
export const verdictOf = word => word ? element("span", {className: `verdict ${word}`}, `${SIGNS[word]} ${capital(word)}`) : "";
export const items = lines => lines.map(line => element("li", {}, line));
export const warningText = ({station, message}) => station ? `${station}: ${message}` : message;
export const row = (tag, cells) => element("tr", {}, ...cells.map(cell => element(tag, {}, cell)));

export function answerOf({label, value, detail, verdict}) {
  return element("div", {className: "answer"}, element("h3", {}, label),
    element("p", {className: "value"}, value, verdictOf(verdict)), element("p", {}, detail));
}

export function toast(words) {
  byId("toast").textContent = words;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), 3000 + 50 * words.length);
}

// For a change that has no field beside which a refusal could stand. Gives null if it is refused.
export async function attempt(name, body) {
  try {
    const answer = await act(name, body);
    if (answer.remarks?.length) toast(answer.remarks.join("\n"));
    return answer;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    toast(error.message);
    return null;
  }
}

// It stays open, with the message, if `confirm` is refused.
export function openDialog({title, content, verb, confirm, isLarge = false}) {
  const dialog = byId("dialog"), fault = element("p", {className: "fault", role: "alert"});
  const footer = element("footer", {}, verb ? element("button", {className: "main"}, verb) : "", button(verb ? "Cancel" : "Close", () => dialog.close()));
  async function onsubmit(event) {
    event.preventDefault();
    try { await confirm(); dialog.close(); } catch (error) { fault.textContent = error.message; }
  }
  Object.assign(dialog, {className: isLarge ? "large" : "", ariaLabel: title});
  dialog.replaceChildren(element("form", {onsubmit}, element("h2", {}, title), ...content, fault, footer));
  if (!dialog.open) dialog.showModal();
}

// Lets the user choose files, and copies them into the project's folder. Calls back with the first's name.
export function upload(onKept) {
  const input = element("input", {type: "file", multiple: true});
  input.onchange = () => Promise.all([...input.files].map(file => ask(`upload?name=${encodeURIComponent(file.name)}`, file)))
    .then(([first]) => onKept(first.name), error => toast(error.message));
  input.click();
}
