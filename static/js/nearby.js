// With no signal: the hospitals for a patient's category, by drive time from where the phone is. It is a list, and
// not the portal's decision, which needs the board as it is now.
import { now } from "./clock.js";
import { recall } from "./device.js";
import { drawn, element } from "./page.js";
import { minutesFrom } from "./travel.js";

const PER_YEAR = { years: 1, months: 12, days: 365.25 };
const ASKED_FOR_MS = 15 * 60_000; // older answers are another patient's
const OTHERS_SHOWN = 4;
const FAR_MINUTES = 20;

const byId = (id) => document.getElementById(id);
const form = byId("patient");
const [county, unit, stranded] = ["county", "unit", "question"].map((name) => recall(`kept-${name}`));
/** The question that got no answer, if that is why this page is open. */
export const asked = stranded && now() - stranded.at < ASKED_FOR_MS ? stranded : null;
const earlier = new URLSearchParams(asked?.answers);

function checkboxes(name, labels) {
  const box = ([value, label]) => {
    const input = Object.assign(element("input", ""), { type: "checkbox", name, value });
    input.checked = earlier.getAll(name).includes(value);
    return element("label", "", input, label);
  };
  byId(name).append(...labels.map(box));
}

/** Fills in the form. `onStart` is called with a hospital's slug, name and link to directions. */
export function offerList(onStart) {
  const offered = county.categories.filter((each) => each.set_by === "crew");
  checkboxes("categories", offered.map(({ key, label }) => [key, label]));
  checkboxes("findings", Object.entries(county.extremis.findings));
  form.elements.place.append(...Object.keys(county.places).map((name) => new Option(name)));
  for (const name of ["age", "age_unit", "place", "stemi_bypass"]) form.elements[name].value = earlier.get(name) ?? form.elements[name].value;
  byId("answers").open = !asked || lacksBypass(question());
  byId("nearby").hidden = false;
  for (const change of ["input", "located"]) form.addEventListener(change, () => list(onStart));
  form.addEventListener("submit", (event) => event.preventDefault());
  list(onStart);
}

function whereabouts() {
  const { place, latitude, longitude } = form.elements;
  const pair = county.places[place.value] ?? (latitude.value && [Number(latitude.value), Number(longitude.value)]);
  return pair ? { latitude: pair[0], longitude: pair[1] } : null;
}

/** The answers, as the API takes them. */
export function question() {
  const given = new FormData(form);
  const value = given.get("age").trim();
  const rare = ["requested", "transfer_to", "custody_hospital"].map((name) => [name, earlier.get(name) || null]);
  return {
    ...Object.fromEntries(rare),
    level: earlier.get("level") ?? unit?.level ?? "als",
    air: asked ? earlier.has("air") : Boolean(unit?.air),
    stemi_bypass: given.get("stemi_bypass") === "True",
    weight_kg: Number(earlier.get("weight_kg")) || null,
    in_metro: { True: true, False: false }[earlier.get("in_metro")] ?? null,
    age: value ? { value: Number(value), unit: given.get("age_unit") } : null,
    age_group: value ? null : earlier.get("age_group"),
    categories: given.getAll("categories"),
    findings: given.getAll("findings"),
    location: whereabouts(),
  };
}

const yearsOf = (age) => (age ? age.value / PER_YEAR[age.unit] : NaN);
const isChild = ({ age, age_group: group }) => (age ? yearsOf(age) < county.patients.child_under_years : group === "child");

const inExtremis = ({ level, findings }) => county.extremis[level].some((all) => all.every((key) => findings.includes(key)));
const asksBypass = (patient) =>
  !inExtremis(patient) && county.categories.some(({ key, bypass }) => bypass === "confirmed" && patient.categories.includes(key));
/** The list does not depend on it, but the portal's answer does. */
export const lacksBypass = (patient) => asksBypass(patient) && !form.elements.stemi_bypass.value;

/** What the portal would refuse. It must be found now, since the portal may not hear for an hour. */
export function fault(patient) {
  const { age, age_group: group, categories } = patient;
  if (!age && !(group && inExtremis(patient))) return "Enter the patient's age. An estimate will do.";
  if (age && !(Number.isInteger(age.value) && age.value >= 0 && yearsOf(age) <= 130)) return "Check the age.";
  if (age?.value === 0 && age.unit === "years") return "For a baby under 1 year, give the age in months or days.";
  const misfit = county.categories.find((each) => each.children_only && categories.includes(each.key));
  return misfit && !isChild(patient) ? `${misfit.label} is only for a child.` : "";
}

function listsFor(patient) {
  const { age, weight_kg: kg, categories, custody_hospital: custody } = patient;
  const { neonate_under_days: days, neonate_under_kg: light } = county.patients;
  const neonate = yearsOf(age) * PER_YEAR.days < days || (isChild(patient) && kg !== null && kg < light);
  const ownList = county.categories.some((each) => each.children_only && categories.includes(each.key));
  const implied = { neonate, child: isChild(patient) && !neonate && !ownList, custody: Boolean(custody) };
  return county.categories
    .filter((each) => implied[each.set_by] ?? categories.includes(each.key))
    .map((each) => (each.set_by === "custody" ? { ...each, hospitals: [custody] } : each));
}

/** A special-purpose facility takes only the categories that list it, and nobody with an emergency that sets them aside. */
function takes(slug, patient) {
  if (!county.special_purpose?.includes(slug)) return true;
  const lists = listsFor(patient);
  const emergency = patient.findings.length > 0 || lists.some((each) => each.time_critical);
  return lists.some((each) => each.hospitals.includes(slug) && (each.time_critical || !(emergency && each.needs_no_emergency)));
}

export function inWords(patient) {
  const age = patient.age ? `${patient.age.value} ${patient.age.unit}` : patient.age_group;
  const findings = patient.findings.map((key) => county.extremis.findings[key].toLowerCase());
  return [age, ...findings, ...listsFor(patient).map(({ label }) => label)].filter(Boolean).join(", ");
}

let listed;
function list(onStart) {
  const patient = question();
  byId("answers").querySelector("summary").textContent = inWords(patient) || "The patient";
  byId("bypass").hidden = !asksBypass(patient);
  const minutes = patient.location ? minutesFrom(county.travel, patient.location, patient) : {};
  const usable = Object.keys(minutes).filter((slug) => takes(slug, patient) && (!patient.air || county.helipads.includes(slug)));
  usable.sort((a, b) => minutes[a] - minutes[b]);
  const groups = listsFor(patient).map(({ label, hospitals }) => [`On the ${label} list`, usable.filter((slug) => hospitals.includes(slug))]);
  const others = usable.filter((slug) => !groups.some(([, slugs]) => slugs.includes(slug)));
  // A hospital that is on none of the lists leads only for a patient who may have no time for more, or when it would
  // halve the drive. Otherwise the first in view would be the wrong one.
  const toListed = minutes[usable.find((slug) => !others.includes(slug))] ?? Number.POSITIVE_INFINITY;
  const leads = patient.findings.length > 0 || toListed >= Math.max(FAR_MINUTES, 2 * minutes[usable[0]]);
  if (groups.length && others[0] === usable[0] && leads) groups.unshift(["Closest of all, but on no list", others.splice(0, 1)]);
  groups.push(groups.length ? ["Others", others.slice(0, OTHERS_SHOWN)] : ["Closest first", others]);
  const shown = groups.filter(([, slugs]) => slugs.length);
  const now = JSON.stringify([shown, usable.map((slug) => Math.round(minutes[slug]))]);
  if (now === listed) return;
  listed = now;
  const draw = ([title, slugs]) => [
    element("h3", "", title),
    element("ul", "items", ...slugs.map((slug) => row(slug, minutes[slug], onStart))),
  ];
  byId("hospitals").replaceChildren(...shown.flatMap(draw));
  drawn(byId("hospitals"));
}

function row(slug, minutes, onStart) {
  const name = county.names[slug];
  const item = byId("hospital").content.firstElementChild.cloneNode(true);
  const directions = directionsTo(county.travel.destinations[slug]);
  item.dataset.hospital = slug;
  item.querySelector("h4").textContent = name;
  item.querySelector("[data-minutes]").textContent = `${Math.max(1, Math.round(minutes))} min`;
  item.querySelector("[data-status]").append(...lastKnown(slug));
  item.querySelector("a").href = directions;
  for (const about of item.querySelectorAll(".unseen")) about.textContent = `: ${name}`;
  item.querySelector("button").hidden = !unit;
  item.querySelector("button").addEventListener("click", () => onStart({ slug, name, directions }));
  return item;
}

function lastKnown(slug) {
  if (slug in county.neighbours) {
    return [element("span", "tag unknown", "Out of county"), ` Status unknown. Phone ahead ${county.neighbours[slug] ?? ""}`];
  }
  const kept = byId(`hospital-${slug}`);
  if (!kept) return [element("span", "tag unknown", "Status unknown")];
  const since = (dateTime) => Object.assign(element("time", ""), { dateTime });
  const [seen, scored] = [since(recall("kept-board").at), since(kept.dataset.updated)];
  seen.dataset.ago = scored.dataset.ago = "";
  if (kept.matches(".closed")) return [element("span", "tag closed", "CLOSED"), " as of ", seen];
  const score = kept.dataset.score ? [`. Score ${kept.dataset.score}, `, scored] : [". Score unknown"];
  const statuses = [...kept.querySelectorAll(".tag.avoid")].flatMap((each) => [" ", each.cloneNode(true)]);
  return ["Was open ", seen, ...(county.scored?.includes(slug) === false ? [] : score), ...statuses];
}

// As destinations/transports/maps.py gives them.
function directionsTo(pair) {
  if (navigator.userAgent.includes("Android")) return `geo:0,0?q=${pair}`;
  if (/iPhone|iPad|Macintosh/.test(navigator.userAgent)) return `https://maps.apple.com/?daddr=${pair}`;
  return `https://www.google.com/maps/dir/?api=1&destination=${pair}`;
}
