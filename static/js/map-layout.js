// Finds room for labels, so that none covers another, or a mark. All measures are in pixels.
//
// Each label in turn takes the best free spot on rings around its mark. One that stands off gets a leader line, and
// leans away from the marks near it, so that a city's hospitals fan out. With no room it shrinks to its badge, or goes.
// Where there are few labels, other orders are tried too, and the tidiest result is kept.

const PIN = 7; // half a mark's shape, with some air
const GAP = 2;
const RINGS = [10, 24, 38, 54, 72, 94, 120];
const DIRECTIONS = Array.from({ length: 16 }, (_, n) => [Math.cos((n * Math.PI) / 8), Math.sin((n * Math.PI) / 8)]);
const NEAR = 60;
const FILL = 0.35; // the share of the view that hospitals' names may cover
const REPEAT = 200; // between two labels that say the same
const PRESSING = 2; // up to this rank, a mark is named however crowded the view is
const EFFORT = 300; // labels to place, in all, while trying orders
const MOST_TRIES = 16;

// Each fault counts as a leader so much longer.
const COSTS = { lean: 15, doubt: 45, leaderCrossed: 20, labelCrossed: 70, brief: 350, unnamed: 600, moved: 50 };

const overlap = (a, b, gap = GAP) =>
  a.left < b.left + b.width + gap && b.left < a.left + a.width + gap &&
  a.top < b.top + b.height + gap && b.top < a.top + a.height + gap;

const side = ([x1, y1], [x2, y2], [x, y]) => Math.sign((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1));
const cross = ([a, b], [c, d]) => side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;

const cuts = (line, { left, top, width, height }) =>
  cross(line, [[left, top], [left + width, top + height]]) || cross(line, [[left, top + height], [left + width, top]]);

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const square = ({ x, y }, half) => ({ left: x - half, top: y - half, width: 2 * half, height: 2 * half });

/**
 * Each item has `x`, `y`, `mark`, its label's `sizes` from the fullest down, and the `spot` that it had before.
 * Gives each one's spot, if it has any.
 */
export function layOut(items, view, controls) {
  const loud = items.filter((each) => !each.mark.quiet);
  const area = loud.reduce((sum, { mark, sizes: [[width, height]] }) => sum + (mark.badge ? width * height : 0), 0);
  const crowded = area > FILL * view.width * view.height;
  const choices = new Map(loud.map((each) => [each, spotsFor(each, loud, view, controls, crowded)]));
  const tries = Math.max(1, Math.min(MOST_TRIES, Math.floor(EFFORT / loud.length)));
  const pages = Array.from({ length: tries }, (_, n) => fill(inOrder(loud, n), choices));
  const page = pages.reduce((best, each) => (each.cost < best.cost ? each : best));
  const obstacles = [...controls, ...loud.map((each) => square(each, PIN))];
  for (const item of items.filter((each) => each.mark.quiet).sort((a, b) => a.mark.rank - b.mark.rank)) {
    letter(item, page, view, obstacles);
  }
  return page.spots;
}

/** By rank, and within a rank shuffled, in the same way each time. */
function inOrder(items, seed) {
  const keyed = items.map((item, n) => ({ item, key: item.mark.rank + Math.abs(Math.sin(seed * (n + 1) * 78.233)) / 2 }));
  return keyed.sort((a, b) => a.key - b.key).map((each) => each.item);
}

function fill(items, choices) {
  const page = { spots: new Map(), cost: 0 };
  for (const item of items) {
    let best = { cost: COSTS.unnamed };
    for (const spot of choices.get(item)) {
      if (spot.cost >= best.cost) break;
      const cost = spot.cost + clashes(spot, page);
      if (cost < best.cost) best = { spot, cost };
    }
    if (best.spot) page.spots.set(item, best.spot);
    page.cost += best.cost;
  }
  return page;
}

function clashes({ box, leader }, page) {
  let cost = 0;
  for (const other of page.spots.values()) {
    if (overlap(box, other.box)) return Infinity;
    if (other.leader && cuts(other.leader, box)) cost += COSTS.labelCrossed;
    if (leader && cuts(leader, other.box)) cost += COSTS.labelCrossed;
    if (leader && other.leader && cross(leader, other.leader)) cost += COSTS.leaderCrossed;
  }
  return cost;
}

/** The spots that are in view and cover no mark, cheapest first. */
function spotsFor(item, items, view, controls, crowded) {
  const others = items.filter((each) => each !== item && apart(each, item) < RINGS.at(-1) + item.sizes[0][0]);
  const pins = others.map((each) => square(each, PIN));
  const away = awayFrom(item, others.filter((each) => apart(each, item) < NEAR));
  const humble = crowded && item.mark.rank > PRESSING;
  const sizes = humble && item.mark.badge ? item.sizes.slice(1) : item.sizes;
  const spots = [];
  for (const ring of humble ? RINGS.slice(0, 1) : RINGS) {
    for (const direction of DIRECTIONS) {
      for (const size of sizes) {
        const spot = spotAt(item, direction, ring, size);
        if (!isFree(spot.box, view, controls) || pins.some((each) => overlap(spot.box, each))) continue;
        // A label that touches another mark seems to be that mark's.
        const doubtful = pins.some((each) => overlap(spot.box, each, PIN));
        if (doubtful && humble) continue;
        spot.brief = size !== item.sizes[0];
        const moved = item.spot && (item.spot.ring !== ring || item.spot.direction !== direction);
        const lean = 1 - direction[0] * away[0] - direction[1] * away[1];
        spot.cost = ring + COSTS.lean * lean + COSTS.doubt * doubtful + COSTS.brief * spot.brief;
        if (moved) spot.cost += COSTS.moved;
        spots.push(spot);
      }
    }
  }
  return spots.sort((a, b) => a.cost - b.cost);
}

/** To the right, if nothing is near. */
function awayFrom(item, near) {
  const push = (axis) => near.reduce((sum, each) => sum + (item[axis] - each[axis]) / (apart(each, item) + 4) ** 2, 0);
  const [x, y] = [push("x"), push("y")];
  const length = Math.hypot(x, y);
  return length ? [x / length, y / length] : [1, 0];
}

/** The label's nearest edge is `ring` from its mark. */
function spotAt({ x, y }, direction, ring, size) {
  const end = [x + direction[0] * ring, y + direction[1] * ring];
  const longer = Math.max(Math.abs(direction[0]), Math.abs(direction[1]));
  const [left, top] = [0, 1].map((n) => Math.round(end[n] + ((direction[n] / longer - 1) * size[n]) / 2));
  return { box: { left, top, width: size[0], height: size[1] }, leader: ring > RINGS[0] && [[x, y], end], direction, ring };
}

function isFree(box, view, obstacles) {
  const fits = box.left > GAP && box.top > GAP && box.left + box.width < view.width && box.top + box.height < view.height;
  return fits && !obstacles.some((each) => overlap(box, each));
}

/** A place's or a road's name stands right at its point, or nowhere. A town's is left to a hospital that has it. */
function letter(item, page, view, obstacles) {
  const within = item.pinned ? NEAR : REPEAT;
  if ([...page.spots.keys()].some((each) => each.mark.label === item.mark.label && apart(each, item) < within)) return;
  const dot = { box: square(item, 1) };
  if (item.pinned && (clashes(dot, page) || !isFree(dot.box, view, obstacles))) return;
  const [size] = item.sizes;
  const sides = { place: [0, 8, 4, 12], metro: [4, 12] }[item.mark.kind];
  const centred = spotAt(item, DIRECTIONS[0], -size[0] / 2, size);
  const spots = sides?.map((n) => spotAt(item, DIRECTIONS[n], 5, size)) ?? [centred];
  const free = spots.find((each) => isFree(each.box, view, obstacles) && !clashes(each, page));
  if (free) page.spots.set(item, free);
}
