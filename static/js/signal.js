// One bar of signal can hang a request for minutes. A slow portal still answers a second, small request; a dead
// connection does not. templates/service-worker.js does the same for a page.

const WAIT_MS = 1000;
const PROBE_MS = 1500;

/** Calls `hung`, once, if the connection falls silent while `answer` is awaited. */
export async function watchForSilence(answer, hung) {
  let awaited = true;
  answer.catch(() => {}).finally(() => (awaited = false));
  while (awaited) {
    await new Promise((resume) => setTimeout(resume, WAIT_MS));
    const probe = awaited && fetch("/healthz", { cache: "no-store", signal: AbortSignal.timeout(PROBE_MS) });
    if (probe && !(await probe.catch(() => null)) && awaited) return hung();
  }
}
