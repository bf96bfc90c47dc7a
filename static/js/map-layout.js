// Finds room for labels, so that none covers another, or a mark. All measures are in pixels.
//
// Each label in turn takes the best free spot on rings around its mark. One that stands off gets a leader line, and
// leans away from the marks near it, so that a city's hospitals fan out. With no room it shrinks to its badge, or goes.

const PIN = 7; // half a mark's shape, with some air
const GAP = 2;
const RINGS = [10, 26, 44, 64, 88, 116];
const DIRECTIONS = Array.from({ length: 16 }, (_, n) => [Math.cos((n * Math.PI) / 8), Math.sin((n * Math.PI) / 8)]);
const NEAR = 70;
const CROWD = 14; // with more marks near than this, a leader could not be followed
const FILL = 0.3; // the share of the view that names may cover
const REPEAT = 200; // between two labels that say the same
const CROSSING = 60; // a leader that crosses something is as bad as one this much longer

const overlap = (a, b) =>
  a.left < b.left + b.width + GAP && b.left < a.left + a.width + GAP &&
  a.top < b.top + b.height + GAP && b.top < a.top + a.height + GAP;

const side = ([x1, y1], [x2, y2], [x, y]) => Math.sign((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1));
const cross = ([a, b], [c, d]) => side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;

const cuts = (line, { left, top, width, height }) =>
  cross(line, [[left, top], [left + width, top + height]]) || cross(line, [[left, top + height], [left + width, top]]);

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** Each item has `x`, `y`, `mark`, its label's `sizes` from the fullest down, and the `spot` that it had before. */
export function layOut(items, view, controls) {
  const loud = items.filter((each) => !each.mark.quiet);
  const pins = loud.map(({ x, y }) => ({ left: x - PIN, top: y - PIN, width: 2 * PIN, height: 2 * PIN }));
  const page = { view, boxes: [...controls], pins, leaders: [] };
  const hospitals = loud.filter((each) => each.mark.badge);
  const tooMany = hospitals.reduce((sum, { sizes: [[w, h]] }) => sum + w * h, 0) > FILL * view.width * view.height;
  const spots = new Map();
  for (const item of items.toSorted((a, b) => a.mark.rank - b.mark.rank)) {
    if (item.mark.quiet && repeats(item, spots.keys())) continue;
    const spot = item.mark.quiet ? beside(item, page) : around(item, loud, page, tooMany);
    if (!spot) continue;
    spots.set(item, spot);
    page.boxes.push(box(item, spot));
    if (spot.leads) page.leaders.push(leader(item, spot));
  }
  return spots;
}

/** A town's name is also left to a hospital that has it. */
function repeats(item, placed) {
  const within = item.pinned ? NEAR / 2 : REPEAT;
  return [...placed].some((each) => each.mark.label === item.mark.label && apart(each, item) < within);
}

function beside(item, page) {
  const size = item.sizes[0];
  const centred = { dx: -size[0] / 2, dy: -size[1] / 2, size, reach: [0, 0] };
  const sides = (item.pinned ? [0, 8, 4, 12] : [4]).map((n) => spotAt(DIRECTIONS[n], 5, size));
  const spots = item.pinned || item.mark.kind === "metro" ? sides : [centred];
  const dot = { left: item.x - 1, top: item.y - 1, width: 2, height: 2 };
  if (item.pinned && page.boxes.some((each) => overlap(each, dot))) return undefined;
  return spots.find((each) => isFree(item, each, page) && !crossings(item, each, page));
}

function around(item, others, page, tooMany) {
  const near = others.filter((each) => each !== item && apart(each, item) < NEAR);
  const presses = item.mark.rank <= 2; // a scene or a closure is named however crowded it is
  const sizes = tooMany && !presses && item.mark.badge ? item.sizes.slice(1) : item.sizes;
  const rings = tooMany && !presses && near.length > CROWD ? RINGS.slice(0, 1) : RINGS;
  // A label stays where it is for as long as it can.
  const kept = item.spot && !item.spot.brief && spotAt(item.spot.direction, item.spot.ring, sizes[0]);
  if (kept && sizes === item.sizes && isFree(item, kept, page) && !crossings(item, kept, page)) return kept;
  const away = awayFrom(item, near);
  for (const size of sizes) {
    let best;
    for (const ring of rings) {
      if (best?.cost < ring) break;
      for (const direction of DIRECTIONS) {
        const spot = spotAt(direction, ring, size);
        if (!isFree(item, spot, page)) continue;
        const lean = 1 - direction[0] * away[0] - direction[1] * away[1];
        // In a huddle, a label right beside one mark seems to belong to the next as well.
        const doubt = !spot.leads && near.some((each) => apart(each, item) < 3 * PIN) ? 40 : 0;
        const cost = ring + 25 * lean + doubt + CROSSING * crossings(item, spot, page);
        if (!(best?.cost <= cost)) best = { ...spot, cost, brief: size !== item.sizes[0] };
      }
    }
    if (best) return best;
  }
  return undefined;
}

/** To the right, if nothing is near. */
function awayFrom(item, near) {
  const push = (axis) => near.reduce((sum, each) => sum + (item[axis] - each[axis]) / (apart(each, item) + 4) ** 2, 0);
  const [x, y] = [push("x"), push("y")];
  const length = Math.hypot(x, y);
  return length ? [x / length, y / length] : [1, 0];
}

/** The label's nearest edge is `ring` from its mark. */
function spotAt(direction, ring, size) {
  const reach = direction.map((each) => each * ring);
  const longer = Math.max(...direction.map(Math.abs));
  const [dx, dy] = [0, 1].map((n) => Math.round(reach[n] + ((direction[n] / longer - 1) * size[n]) / 2));
  return { dx, dy, size, reach, direction, ring, leads: ring > RINGS[0] };
}

const box = ({ x, y }, { dx, dy, size: [width, height] }) => ({ left: x + dx, top: y + dy, width, height });
const leader = ({ x, y }, { reach }) => [[x, y], [x + reach[0], y + reach[1]]];

function isFree(item, spot, { view, boxes, pins }) {
  const own = box(item, spot);
  const fits = own.left > GAP && own.top > GAP && own.left + own.width < view.width && own.top + own.height < view.height;
  return fits && !boxes.some((each) => overlap(own, each)) && !pins.some((each) => overlap(own, each));
}

function crossings(item, spot, { boxes, leaders }) {
  const [own, line] = [box(item, spot), leader(item, spot)];
  const covered = leaders.filter((each) => cuts(each, own)).length;
  if (!spot.leads) return covered;
  return covered + boxes.filter((each) => cuts(line, each)).length + leaders.filter((each) => cross(each, line)).length / 4;
}
