// A scene is a named place or a tap on the map, whichever came last. Left alone, the place would win unseen.
document.addEventListener("input", ({ target, detail }) => {
  const { place, latitude, longitude } = target.form?.elements ?? {};
  if (!place || !target.form.querySelector("[data-map]")) return;
  if (detail === "map") place.value = "";
  else if (target === place) latitude.value = longitude.value = "";
});
