// Sets a form's latitude and longitude from a tap, or from Enter at the map's centre.

const DECIMALS = 5; // about a metre

export class Picker {
  constructor(map, fieldIds, noun) {
    Object.assign(this, { map, fieldIds, noun });
    map.leaflet.on("click", ({ latlng }) => this.set(latlng));
    map.canvas.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !map.placed) return;
      event.preventDefault();
      this.set(map.leaflet.getCenter());
    });
  }

  /** Found afresh each time, since the form may have been drawn again. */
  fields() {
    return this.fieldIds.map((id) => document.getElementById(id));
  }

  set(place) {
    const { lat, lng } = place.wrap();
    const fields = this.fields();
    [fields[0].value, fields[1].value] = [lat.toFixed(DECIMALS), lng.toFixed(DECIMALS)];
    // The detail tells a listener that a person chose this, and not the phone's GPS.
    for (const field of fields) field.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "map" }));
    this.map.refresh();
  }

  /** Whatever the form holds, however it got there. */
  point() {
    const [lat, lng] = this.fields().map((each) => (each?.value.trim() ? Number(each.value) : NaN));
    return Math.abs(lat) <= 90 && Math.abs(lng) <= 180 ? [lat, lng] : undefined;
  }

  marks() {
    const { answer, ground, leaflet } = this.map;
    const at = this.point();
    const label = this.noun[0].toUpperCase() + this.noun.slice(1);
    const said = at ? `${label}: ${ground.whereabouts(at)}. Tap to move it.` : `Tap the map where the ${this.noun} is.`;
    if (answer.textContent !== said) {
      answer.textContent = said;
      if (at && !leaflet.getBounds().contains(at)) leaflet.panTo(at, { animate: false });
    }
    return at ? [{ id: "pick", kind: "pick", rank: 0, at, state: "pick", label, signature: String(at) }] : [];
  }
}
