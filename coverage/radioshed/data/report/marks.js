// Masts, the chosen place and names on a map, for the report and the planner.

import {element} from "./legend.js";

const SAME_PLACE_PX = 8, MOST_IN_A_LABEL = 4, MOST_LABELS = 60, GAP_PX = 11, MARK_PX = 7;

// A triangle on Leaflet's canvas, which takes thousands where it would not take as many icons.
export const Mast = L.CircleMarker.extend({
  _updatePath() {
    const {_ctx: context, _drawing: isDrawing} = this._renderer, {x, y} = this._point, r = this._radius;
    if (!isDrawing || this._empty()) return;
    context.beginPath();
    for (const [right, down] of [[0, -1], [0.87, 0.5], [-0.87, 0.5]]) context.lineTo(x + r * right, y + r * down);
    context.closePath();
    this._renderer._fillStroke(context, this);
  },
});

export const placeMark = () => L.marker([0, 0], {
  icon: L.divIcon({className: "place-mark", iconSize: [18, 18]}), interactive: false, keyboard: false,
});

// Names that share a place share a label.
function gathered(map, names) {
  const view = L.bounds([0, 0], map.getSize()), groups = [];
  for (const {at, text, isArea = false} of names) {
    const point = map.latLngToContainerPoint(at);
    if (!text || !view.contains(point)) continue;
    const near = !isArea && groups.find(group => !group.isArea && group.point.distanceTo(point) < SAME_PLACE_PX);
    if (near) near.texts.push(text);
    else if (groups.length < MOST_LABELS) groups.push({point, isArea, texts: [text]});
  }
  return groups;
}

function labelOf({texts, isArea}) {
  const cut = MOST_IN_A_LABEL - 1;
  const lines = texts.length > MOST_IN_A_LABEL ? [...texts.slice(0, cut), `and ${texts.length - cut} more`] : texts;
  return element("div", {className: isArea ? "area-name" : "name"}, ...lines.map(line => element("div", {}, line)));
}

// Returns a function that takes the names to show, as {at, text, isArea}, the weightiest first.
// Each label takes a side of its mark where it hides no other; if there is none, it waits for a zoom.
// Among such sides it takes the one that hides the fewest of the places given without text.
export function addNames(map) {
  const pane = map.createPane("names");
  let names = [];
  function draw() {
    const groups = gathered(map, names), labels = groups.map(labelOf), view = L.bounds([0, 0], map.getSize());
    pane.replaceChildren(...labels);
    const sizes = labels.map(label => L.point(label.offsetWidth, label.offsetHeight)), half = [MARK_PX, MARK_PX];
    const taken = groups.filter(group => !group.isArea).map(({point}) => L.bounds(point.subtract(half), point.add(half)));
    const spots = names.filter(({text}) => !text).map(({at}) => map.latLngToContainerPoint(at));
    const hidden = box => spots.filter(spot => box.pad(0.2).contains(spot)).length;
    groups.forEach(({point, isArea}, i) => {
      const {x: width, y: height} = sizes[i], sides = [
        [-width / 2, -height - GAP_PX], [GAP_PX, -height / 2], [-width - GAP_PX, -height / 2], [-width / 2, GAP_PX]];
      const box = [...isArea ? [[-width / 2, -height / 2]] : [], ...sides]
        .map(side => L.bounds(point.add(side), point.add(side).add(sizes[i])))
        .filter(each => view.contains(each) && !taken.some(other => other.overlaps(each)))
        .sort((a, b) => hidden(a) - hidden(b))[0];
      if (!box) return labels[i].remove();
      taken.push(box);
      L.DomUtil.setPosition(labels[i], map.containerPointToLayerPoint(box.min).round());
    });
  }
  map.on("zoomstart", () => pane.replaceChildren()).on("moveend resize", draw);
  return given => { names = given; draw(); };
}

// A button under the zoom buttons.
export function addResetButton(map, title, onClick) {
  const control = L.control({position: "topright"}), button = element("a", {href: "#", role: "button", title, ariaLabel: title});
  button.innerHTML = '<svg viewBox="0 0 30 30" fill="none" stroke="currentColor" stroke-width="2">'
    + '<path d="M8 13V8h5M17 8h5v5M22 17v5h-5M13 22H8v-5"/></svg>';
  button.onclick = event => { event.preventDefault(); onClick(); };
  control.onAdd = () => element("div", {className: "leaflet-bar"}, button);
  L.DomEvent.disableClickPropagation(control.addTo(map).getContainer());
}
