// What each thing on the map says: in its label, and in a sentence. The lower its rank, the sooner it gets room.
import { now, span } from "./clock.js";
import { tagged } from "./map-frame.js";

const METRES_IN_A_FOOT = 0.3048;

/** clock.js keeps it counting. */
const time = (style, moment) => tagged("time", "", { datetime: moment, [`data-${style}`]: "" });

/** A mark is drawn again only when its signature changes. */
const signed = (source, mark) => ({ ...mark, signature: JSON.stringify([source, mark.state, mark.note]) });

function timeLeft(label, lapses_at) {
  if (!lapses_at) return label;
  return `${label}, ${span(Math.max(1, Math.ceil((Date.parse(lapses_at) - now()) / 60_000)))} left`;
}

function statusWords({ label, hint, lapses_at }) {
  const ends = lapses_at ? [", which ends ", time("ago", lapses_at)] : [];
  return [` ${label}`, ...ends, hint ? `: ${hint.replace(/\.$/, "")}.` : "."];
}

function openWords({ state, score, band, overdue, since, notes, statuses, purpose }) {
  const load = { open: "", unknown: " Score unknown." }[state] ?? ` Score ${score}, ${band.toLowerCase()}.`;
  const updated = since && state !== "open" ? [overdue ? " Overdue: updated " : " Updated ", time("ago", since), "."] : [];
  const advisories = notes.map((text) => ` Advisory: ${text}`);
  return ["Open.", purpose && ` ${purpose}.`, ...statuses.flatMap(statusWords), load, ...updated, ...advisories];
}

/** The badge is all that shows when room is short. With no score to put there, it has the first status. */
function badgeOf({ state, score, statuses, purpose }) {
  if (state === "closed") return "CLOSED";
  if (state !== "open") return String(score ?? "unknown");
  return statuses[0]?.label ?? (purpose ? "Not an ED" : "Open");
}

/** One with a status is still open, and so is never red. */
export function hospital(each) {
  const { state, overdue, notes, statuses } = each;
  const [closed, badge] = [state === "closed", badgeOf(each)];
  const flags = [
    ...statuses.map(({ label, lapses_at }) => timeLeft(label === badge ? "still open" : label, lapses_at)),
    overdue && state !== "unknown" && "overdue",
    notes.length && !closed && "advisory",
  ];
  return signed(each, {
    id: `hospital-${each.id}`,
    kind: "hospital",
    rank: closed || statuses.length ? 2 : 3,
    at: each.at,
    state: statuses.length ? "avoid" : state,
    name: each.name,
    label: each.label,
    badge,
    note: flags.filter(Boolean).join(statuses.length ? "\n" : ", "),
    words: () => (closed ? [`CLOSED. Do not transport here. ${notes[0]}`] : openWords(each)),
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
