// Whatever a dispatcher does next, what they have typed is saved before it. No crew is paged without it.
import { element } from "./page.js";

const byId = (id) => document.getElementById(id);
const isBusy = (form) => form?.hasAttribute("aria-busy");
const isChanged = (field) => {
  if (field.type === "hidden") return field.matches("[name=latitude][value]:not([value=''])");
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  return field.options ? field.selectedIndex > 0 : field.value.trim() !== field.defaultValue;
};

/** A new call that was typed in and emptied again is nothing to save. */
function hasDetails() {
  const form = document.querySelector("#intake[data-edited]:has(button)");
  if (!form || "draft" in form.dataset || form.querySelector(".summary")) return Boolean(form);
  return [...form.querySelectorAll("input, select")].some(isChanged);
}

const hasNote = (acting) => acting?.id !== "note" && Boolean(byId("note-text")?.value.trim());
const isWaiting = (acting) => hasDetails() || hasNote(acting) || isBusy(byId("intake"));

/** Resolves to whether the portal took it. */
async function answered(form) {
  await new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if (isBusy(form)) return;
      watcher.disconnect();
      resolve();
    });
    watcher.observe(form, { attributeFilter: ["aria-busy"] });
    if (!isBusy(form)) resolve();
  });
  return !document.querySelector("main .summary");
}

let passing = false; // while this script sends a form or follows a link itself

function pass(act) {
  passing = true;
  try {
    act();
  } finally {
    passing = false;
  }
}

function save(form) {
  pass(() => form.requestSubmit());
  return answered(form);
}

export async function saveFirst(acting) {
  // What is typed while a save is on its way needs one more.
  for (const id of ["intake", "note"]) if (isBusy(byId(id))) await answered(byId(id));
  if (hasDetails() && !(await save(byId("intake")))) return false;
  return !hasNote(acting) || save(byId("note"));
}

function say(text) {
  const notice = element("p", "notice bad", text);
  Object.assign(notice, { role: "alert", tabIndex: -1 });
  byId("main").prepend(notice);
  notice.focus();
}

/** What a press asks for: the same button on the redrawn page must ask for the very same. */
function meaning(form, button) {
  const fields = [...new FormData(form, button)].filter(([name]) => !["csrfmiddlewaretoken", "once"].includes(name));
  return JSON.stringify([form.getAttribute("action"), fields]);
}

let holding = false; // so that a second press does not act twice

async function hold(event, acting, carryOn) {
  event.preventDefault();
  event.stopImmediatePropagation();
  if (holding) return;
  holding = true;
  try {
    carryOn(await saveFirst(acting));
  } finally {
    holding = false;
  }
}

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (passing || form.id === "intake" || !isWaiting(form)) return;
  const meant = meaning(form, submitter);
  hold(event, form, (saved) => {
    const label = submitter?.textContent.trim() ?? "That";
    if (!saved) return say(`"${label}" was not done, since what you typed is not saved.`);
    // A note may have grown while it waited.
    if (form.id === "note" && byId("note")) {
      const twin = [...byId("note").querySelectorAll("button")].find(({ name }) => name === submitter?.name);
      return pass(() => byId("note").requestSubmit(twin));
    }
    const buttons = [...document.querySelectorAll("form button:not([type=button])")];
    const twin = buttons.find((each) => meaning(each.form, each) === meant);
    if (twin) return pass(() => twin.form.requestSubmit(twin));
    say(`Saved, and that changes the response. "${label}" was not done: look again, and choose.`);
  });
}, { capture: true });

addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not([href^='#'], [href^='tel:'], [target], [data-sign-in])");
  if (passing || !link || event.ctrlKey || event.metaKey || event.shiftKey || !isWaiting()) return;
  hold(event, null, (saved) => {
    if (!saved && !confirm("What you typed is not saved. Leave anyway?")) return;
    if (link.isConnected) pass(() => link.click());
    else location.assign(link.href);
  });
}, { capture: true });
