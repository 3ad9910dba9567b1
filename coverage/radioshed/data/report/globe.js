// Where the map's pixels lie on the earth. The map is drawn in the job's own CRS, with a pixel's
// row as Leaflet's `lat` and its column as `lng`, so web tiles are warped to it and not it to them.

const DEGREE = Math.PI / 180, EARTH_RADIUS_M = 6371009;
const TILE_PX = 256, PATCH_PX = 16, DEEPEST_ZOOM = 18, MERCATOR_LIMIT = 85.0511;

async function makeGlobe({box: [[top, left], [bottom, right]], count, up}) {
  const knots = await unpack(up), area = count * count;
  const hasKnot = i => knots[i] || knots[area + i] || knots[2 * area + i];

  function upAt(row, column) {
    const x = (column - left) / (right - left) * (count - 1), y = (row - top) / (bottom - top) * (count - 1);
    if (!(x >= 0 && y >= 0 && x < count - 1 && y < count - 1)) return null;
    const first = Math.floor(y) * count + Math.floor(x), u = x % 1, v = y % 1;
    const corners = [first, first + 1, first + count, first + count + 1];
    if (!corners.every(hasKnot)) return null;
    const weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v];
    const sum = [0, 1, 2].map(axis => corners.reduce((s, i, k) => s + weights[k] * knots[axis * area + i], 0));
    return sum.map(part => part / Math.hypot(...sum));
  }

  // By Newton's method from the nearest knot; null beyond the knots.
  function pixelAt({lat, lon}) {
    const [sinLat, cosLat, sinLon, cosLon] = [lat, lon].flatMap(angle => [Math.sin(angle * DEGREE), Math.cos(angle * DEGREE)]);
    const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2], goal = [cosLat * cosLon, cosLat * sinLon, sinLat];
    const axes = [[-sinLon, cosLon, 0], [-sinLat * cosLon, -sinLat * sinLon, cosLat]];
    const nearness = i => dot(goal, [knots[i], knots[area + i], knots[2 * area + i]]);
    let nearest = 0;
    for (let i = 1; i < area; i++) if (nearness(i) > nearness(nearest)) nearest = i;
    const inner = (knot, from, to) => from + (to - from) * Math.min(knot, count - 1.5) / (count - 1);
    let row = inner(Math.floor(nearest / count), top, bottom), column = inner(nearest % count, left, right);
    for (let turn = 0; turn < 8; turn++) {
      const ups = [upAt(row, column), upAt(row + 0.01, column), upAt(row, column + 0.01)];
      if (ups.includes(null) || dot(ups[0], goal) <= 0) return null;
      const [here, below, beside] = ups.map(up => axes.map(axis => dot(up, axis)));
      const [[a, b], [c, d]] = [below, beside].map(there => there.map((part, axis) => (part - here[axis]) / 0.01));
      row -= (d * here[0] - c * here[1]) / (a * d - b * c);
      column -= (a * here[1] - b * here[0]) / (a * d - b * c);
    }
    return L.latLng(row, column);
  }

  return {
    upAt,
    pixelAt,
    placeAt(row, column) {
      const up = upAt(row, column);
      return up && {lat: Math.asin(up[2]) / DEGREE, lon: Math.atan2(up[1], up[0]) / DEGREE};
    },
    metresAColumn(row, column) {
      const here = upAt(row, column), next = upAt(row, column + 1);
      return here && next && EARTH_RADIUS_M * Math.hypot(...here.map((part, axis) => part - next[axis]));
    },
  };
}

// From 0 to 1 across the world of web tiles.
function mercator(place) {
  if (!place || Math.abs(place.lat) > MERCATOR_LIMIT) return null;
  return [place.lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan(place.lat * DEGREE)) / (2 * Math.PI)];
}

function makeBaseMap(map, globe, url, options, onMissing) {
  const images = new Map();

  function imageOf(z, x, y) {
    const address = url.replaceAll("{z}", z).replaceAll("{x}", (x + 2 ** z) % 2 ** z).replaceAll("{y}", y);
    if (images.size > 500) images.clear();
    if (!images.has(address)) {
      images.set(address, new Promise(resolve => {
        const image = new Image();
        image.onload = () => resolve(image);
        image.onerror = () => { images.delete(address); onMissing(); resolve(null); };
        image.src = address;
      }));
    }
    return images.get(address);
  }

  // A patch is small enough for the warp to be affine over it.
  function patchAt(x, y, zoom) {
    const corners = [[0, 0], [PATCH_PX, 0], [0, PATCH_PX], [PATCH_PX, PATCH_PX]].map(([right, down]) => {
      const {lat, lng} = map.unproject([x + right, y + down], zoom);
      return mercator(globe.placeAt(lat, lng));
    });
    if (corners.includes(null)) return null;
    for (const corner of corners) corner[0] -= Math.round(corner[0] - corners[0][0]);
    const span = Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]);
    return {corners, zoom: Math.log2(PATCH_PX / (TILE_PX * span))};
  }

  async function drawPatch(context, x, y, {corners, zoom}, usualZoom) {
    // One zoom for the whole view keeps the lettering even, unless the scale varies widely.
    const z = Math.min(Math.max(Math.round(Math.abs(zoom - usualZoom) < 1 ? usualZoom : zoom), 0), DEEPEST_ZOOM);
    const [origin, across, down] = corners = corners.map(corner => corner.map(part => part * 2 ** z));
    const toTiles = new DOMMatrix([...[across, down].flatMap(
      corner => corner.map((part, axis) => (part - origin[axis]) / PATCH_PX)), 0, 0]);
    const [columns, rows] = [0, 1].map(axis => new Set(corners.map(corner => Math.floor(corner[axis]))));
    for (const column of columns) for (const row of rows) {
      const image = await imageOf(z, column, row);
      if (!image) continue;
      context.save();
      context.beginPath();
      context.rect(x, y, PATCH_PX, PATCH_PX);
      context.clip();
      context.setTransform(new DOMMatrix().translate(x, y).multiply(toTiles.inverse()));
      // A little too large, so that no seam shows.
      context.drawImage(image, column - origin[0] - 0.002, row - origin[1] - 0.002, 1.004, 1.004);
      context.restore();
    }
  }

  const Warped = L.GridLayer.extend({
    createTile({x: column, y: row, z: zoom}, done) {
      const canvas = Object.assign(document.createElement("canvas"), {width: TILE_PX, height: TILE_PX});
      const middle = map.project(L.latLngBounds(options.bounds).getCenter(), zoom);
      const usualZoom = patchAt(middle.x, middle.y, zoom)?.zoom, drawn = [];
      for (let y = 0; y < TILE_PX; y += PATCH_PX) for (let x = 0; x < TILE_PX; x += PATCH_PX) {
        const patch = patchAt(column * TILE_PX + x, row * TILE_PX + y, zoom);
        if (patch) drawn.push(drawPatch(canvas.getContext("2d"), x, y, patch, usualZoom));
      }
      Promise.all(drawn).then(() => done(null, canvas));
      return canvas;
    },
  });
  return new Warped({minZoom: -Infinity, ...options});
}
