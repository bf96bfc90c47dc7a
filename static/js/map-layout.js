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
const EFFORT = 200; // labels to place, in all, while trying orders
const MOST_TRIES = 16;

// Each fault counts as a leader so much longer.
const COSTS = { lean: 15, doubt: 45, leaderCrossed: 20, labelCrossed: 70, brief: 350, unnamed: 600, moved: 50 };

const overlap = (a, b, gap = GAP) =>
  a.left < b.left + b.width + gap && b.left < a.left + a.width + gap &&
  a.top < b.top + b.height + gap && b.top < a.top + a.height + gap;

/** Above zero on one side of a line, and below it on the other. */
const side = (line, x, y) => (line.x2 - line.x1) * (y - line.y1) - (line.y2 - line.y1) * (x - line.x1);
const parts = (line, x1, y1, x2, y2) => side(line, x1, y1) * side(line, x2, y2) < 0;
const cross = (a, b) => parts(a, b.x1, b.y1, b.x2, b.y2) && parts(b, a.x1, a.y1, a.x2, a.y2);

function cuts(line, box) {
  if (!overlap(line, box, 0)) return false;
  const { left, top, width, height } = box;
  return parts(line, left, top, left + width, top + height) || parts(line, left, top + height, left + width, top);
}

/** A line is also the box around it. */
const lineBetween = (x1, y1, x2, y2) =>
  ({ left: Math.min(x1, x2), top: Math.min(y1, y2), width: Math.abs(x2 - x1), height: Math.abs(y2 - y1), x1, y1, x2, y2 });

const apart = (a, b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
const square = ({ x, y }, half) => ({ left: x - half, top: y - half, width: 2 * half, height: 2 * half });

/**
 * Each item has `x`, `y`, `mark`, its label's `sizes` from the fullest down, and the `spot` that it had before.
 * Gives each one's spot, if it has any.
 */
export function layOut(items, view, controls) {
  const loud = items.filter((each) => !each.mark.quiet);
  const fills = (some) => some.reduce((sum, { sizes: [[w, h]] }) => sum + w * h, 0) / (view.width * view.height);
  // A large fleet never costs the hospitals their names.
  const [hospitals, all] = [loud.filter((each) => each.mark.badge), loud].map(fills);
  const crowded = ({ mark }) => mark.rank > PRESSING && (mark.badge ? hospitals > FILL : all > 2 * FILL);
  const pins = loud.map((each) => square(each, PIN));
  const scene = { loud, pins, view, controls };
  const choices = new Map(loud.map((each) => [each, spotsFor(each, scene, crowded(each))]));
  // Labels that already have spots keep most of them, so a live change needs no search.
  const afresh = !loud.some((each) => each.spot);
  const tries = afresh ? Math.max(1, Math.min(MOST_TRIES, Math.floor(EFFORT / loud.length))) : 1;
  const pages = Array.from({ length: tries }, (_, n) => fill(inOrder(loud, n), choices));
  const page = pages.reduce((best, each) => (each.cost < best.cost ? each : best));
  const obstacles = [...controls, ...pins];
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
  const page = { spots: new Map(), taken: [], cost: 0 };
  for (const item of items) {
    let best = { cost: COSTS.unnamed };
    for (const spot of choices.get(item)) {
      if (spot.cost >= best.cost) break;
      const cost = spot.cost + clashes(spot, page);
      if (cost < best.cost) best = { spot, cost };
    }
    if (best.spot) take(page, item, best.spot);
    page.cost += best.cost;
  }
  return page;
}

function take(page, item, spot) {
  page.spots.set(item, spot);
  page.taken.push(spot);
}

function clashes({ box, leader }, page) {
  if (page.taken.some((each) => overlap(box, each.box))) return Infinity;
  let cost = 0;
  for (const other of page.taken) {
    if (other.leader && cuts(other.leader, box)) cost += COSTS.labelCrossed;
    if (leader && cuts(leader, other.box)) cost += COSTS.labelCrossed;
    if (leader && other.leader && cross(leader, other.leader)) cost += COSTS.leaderCrossed;
  }
  return cost;
}

/** The spots that are in view and cover no mark, cheapest first. A `humble` label is short, and close by. */
function spotsFor(item, { loud, pins: allPins, view, controls }, humble) {
  const rings = humble ? RINGS.slice(0, 1) : RINGS;
  const [across, down] = item.sizes[0].map((each) => each + rings.at(-1) + PIN);
  const reach = { left: item.x - across, top: item.y - down, width: 2 * across, height: 2 * down };
  const pins = allPins.filter((each, n) => loud[n] !== item && overlap(reach, each));
  const away = awayFrom(item, loud.filter((each) => each !== item && apart(each, item) < NEAR));
  const sizes = humble && item.mark.badge ? item.sizes.slice(1) : item.sizes;
  const spots = [];
  for (const ring of rings) {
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
  const [endX, endY] = [x + direction[0] * ring, y + direction[1] * ring];
  const longer = Math.max(Math.abs(direction[0]), Math.abs(direction[1]));
  const left = Math.round(endX + ((direction[0] / longer - 1) * size[0]) / 2);
  const top = Math.round(endY + ((direction[1] / longer - 1) * size[1]) / 2);
  const leader = ring > RINGS[0] ? lineBetween(x, y, endX, endY) : null;
  return { box: { left, top, width: size[0], height: size[1] }, leader, direction, ring, brief: false, cost: 0 };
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
  if (free) take(page, item, free);
}
