// What the other modules share: who is signed in, events between modules, and requests to the portal.
import { recall } from "./device.js";

// The offline page is the same for everyone, so it goes by what a crew's phone has kept.
export const portal = document.querySelector("meta[name=portal]")?.dataset ?? recall("kept-portal", {});

const events = new EventTarget();
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
export const on = (name, handle) => events.addEventListener(name, (event) => handle(event.detail));

/** Say that an element is new on the page. */
export const drawn = (element) => emit("drawn", element);

/** A live region inside a form stops updating only once its own fields are touched. */
export function markEdited(field) {
  for (const part of [field.form, field.closest("form [data-live]")]) part?.setAttribute("data-edited", "");
}

/** A form that is being filled in moves across as it is, for as long as it still applies. */
export function keepEdited(forms, fresh) {
  for (const form of forms) fresh.querySelector(`#${form.id}`)?.replaceWith(form);
}

export const parse = (html) => new DOMParser().parseFromString(html, "text/html");

export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

export function request(address, { headers, ...options } = {}) {
  const all = { "X-Fetch": "1", "X-CSRFToken": csrfToken(), ...headers };
  return fetch(address, { signal: AbortSignal.timeout(15_000), headers: all, ...options });
}

/** An element whose children are nodes or plain text, never markup. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}
