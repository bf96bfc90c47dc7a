// A Med-Alert's bed poll is an alarm with a form in it. Only its words are ever redrawn, so what is typed stays.
import { emit, on, parse, request } from "./page.js";
import { steady } from "./steady.js";

const list = document.getElementById("polls");

on("polls", ({ polls }) => {
  for (const shown of [...list.children]) if (!polls.some(({ id }) => id === Number(shown.dataset.id))) shown.remove();
  for (const { id, html } of polls) {
    const fresh = parse(html).forms[0];
    const shown = list.querySelector(`[data-id="${id}"]`);
    if (shown) {
      shown.firstElementChild.replaceWith(fresh.firstElementChild);
    } else {
      list.appendChild(fresh).dataset.id = id;
      emit("new-alarm");
    }
  }
});

list.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const body = JSON.stringify(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, Number(value)])));
  const response = await request(form.dataset.poll, { method: "PUT", headers: { "Content-Type": "application/json" }, body }).catch(() => null);
  await steady();
  if (response?.ok) return form.remove();
  const said = await response?.json().catch(() => null);
  form.querySelector("output").textContent = `Not sent. ${said ? Object.values(said).flat().join(" ") : "The portal did not answer: try again, or phone dispatch."}`;
});
