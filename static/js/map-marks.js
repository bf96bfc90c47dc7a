// What each thing on the map says: in its label, and in a sentence. The lower its rank, the sooner it gets room.
import { now } from "./clock.js";
import { tagged } from "./map-frame.js";

const LOADS = { normal: "has room", full: "full", overloaded: "overloaded" };
const METRES_IN_A_FOOT = 0.3048;

/** clock.js keeps it counting. */
const time = (style, moment) => tagged("time", "", { datetime: moment, [`data-${style}`]: "" });

/** A mark is drawn again only when its signature changes. */
const signed = (source, mark) => ({ ...mark, signature: JSON.stringify([source, mark.state, mark.note]) });

export function hospital(each) {
  const { state, score, overdue, since, notes } = each;
  const closed = state === "closed";
  const unknown = state === "unknown";
  const load = unknown ? "Score unknown." : `Score ${score}, ${LOADS[state]}.`;
  const advisories = notes.map((text) => ` Advisory: ${text}`);
  const updated = () => (since ? [overdue ? " Overdue: updated " : " Updated ", time("ago", since), "."] : []);
  const flags = [overdue && !unknown && "overdue", notes.length && !closed && "advisory"];
  return signed(each, {
    id: `hospital-${each.id}`,
    kind: "hospital",
    rank: closed ? 2 : 3,
    at: each.at,
    state,
    name: each.name,
    label: each.label,
    badge: closed ? "CLOSED" : String(score ?? "unknown"),
    note: flags.filter(Boolean).join(", "),
    words: () => (closed ? [`CLOSED. Do not transport here. ${notes[0]}`] : [`Open. ${load}`, ...updated(), ...advisories]),
  });
}

export function unit(each) {
  const stale = now() > Date.parse(each.stale_at);
  const minutes = Math.floor((now() - Date.parse(each.since)) / 60_000);
  const age = minutes < 1 ? "now" : minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h`;
  const within = each.accuracy ? `, to within ${Math.ceil(each.accuracy / METRES_IN_A_FOOT)} ft` : "";
  const what = `${each.level}${each.air ? " air" : ""} unit.`;
  return signed(each, {
    id: `unit-${each.id}`,
    kind: "unit",
    rank: stale ? 6 : 4,
    at: each.at,
    state: stale ? "stale" : "fresh",
    name: each.name,
    label: each.name,
    note: stale ? `stale, ${age}` : age,
    words: () => [`${what} ${stale ? "STALE: last seen" : "Seen"} `, time("ago", each.since), `${within}.`],
  });
}

export function scene(each, isOwn) {
  const isCall = each.kind === "call";
  return signed(each, {
    id: each.id,
    kind: isCall ? "call" : "scene",
    rank: isOwn || !isCall ? 1 : 5,
    at: each.at,
    state: each.kind,
    name: each.name,
    label: each.name,
    note: each.rough ? "near here" : "",
    link: isOwn ? null : each.link,
    words: () => [each.about, each.rough && each.at ? ". Drawn at the nearest named place." : ""],
  });
}

export const neighbour = (each) =>
  signed(each, {
    id: `neighbour-${each.id}`,
    kind: "neighbour",
    rank: 7,
    at: each.at,
    state: "neighbour",
    name: each.name,
    label: each.label,
    words: () => [`Over the county line${each.city ? `, in ${each.city}` : ""}. Its status is not known here.`],
  });

/** Lettering on the ground, which gives way to everything else. */
export const lettering = (kind, rank, label, at, more = {}) =>
  signed([label, at], { id: `${kind}-${label}-${at}`, kind, rank, at, state: kind, label, quiet: true, ...more });
