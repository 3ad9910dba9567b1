// Elements and legends, for the report and the planner. Users' text goes in as text nodes alone.

export const byId = id => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function symbol(colour, kind = "", isDashed = false) {
  const made = element("i", {className: kind});
  made.style[kind === "lines" ? "color" : "background"] = colour;
  if (isDashed) made.style.borderTopStyle = "dashed";
  return made;
}

export function legendOf(title, unit, swatches) {
  const rows = swatches.map(({colour, label}) => element("div", {className: "key"}, symbol(colour), label));
  return element("div", {}, element("h3", {}, unit && unit !== "count" ? `${title}, ${unit}` : title), ...rows);
}
