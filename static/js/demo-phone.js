// The demo's pretend phone. It asks for its screen every second, since it stands outside the portal and its stream.
let shown = "";
let asked = 0;

async function draw(options) {
  const turn = ++asked;
  const reply = await fetch(location.href, options).catch(() => null);
  if (!reply?.ok) return;
  const screen = new DOMParser().parseFromString(await reply.text(), "text/html").getElementById("screen");
  if (turn !== asked || !screen || screen.outerHTML === shown) return;
  shown = screen.outerHTML;
  document.getElementById("screen").replaceWith(screen);
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-handset]")) return;
  event.preventDefault();
  const body = new FormData(event.target, event.submitter);
  body.set("csrfmiddlewaretoken", document.querySelector("[name=csrfmiddlewaretoken]").value);
  event.target.reset();
  draw({ method: "POST", body });
});

async function keepDrawing() {
  if (!document.hidden) await draw();
  setTimeout(keepDrawing, 1000);
}

if (document.getElementById("screen")) keepDrawing();
