// What a crew's phone keeps against a loss of signal. Signing out clears it.

export function recall(name, otherwise = null) {
  try {
    return JSON.parse(localStorage.getItem(name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

/** Whether it was kept: a browser may have no room, or allow no storage. */
export function keep(name, value) {
  try {
    localStorage.setItem(name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

// The portal also sends Clear-Site-Data, but with no signal its answer never comes.
addEventListener("submit", ({ target, defaultPrevented }) => {
  if (defaultPrevented || !target.action.endsWith("/sign-out/")) return;
  localStorage.clear();
  sessionStorage.clear();
});
