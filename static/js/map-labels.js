// Draws each mark as a shape at its true place, and a label wherever map-layout.js finds room.
import { shape } from "./map-frame.js";
import { layOut } from "./map-layout.js";
import { element } from "./page.js";

const { L } = globalThis;
const UNPINNED = ["metro", "route", "street"];

export class Labels {
  drawn = new Map();

  constructor(leaflet, choose) {
    Object.assign(this, { leaflet, choose });
    leaflet.createPane("leaders").style.zIndex = 500; // over the roads, and under every label
    this.leaders = L.polyline([], { className: "map-leaders", pane: "leaders", interactive: false }).addTo(leaflet);
    // The text under the map says all of this, in order.
    leaflet.getPane("markerPane").setAttribute("aria-hidden", "true");
  }

  /** Gives whether anything changed. */
  set(marks) {
    const ids = new Set(marks.map((each) => each.id));
    const gone = [...this.drawn.keys()].filter((id) => !ids.has(id));
    for (const id of gone) {
      this.drawn.get(id).marker.remove();
      this.drawn.delete(id);
    }
    const changed = marks.filter((each) => this.drawn.get(each.id)?.mark.signature !== each.signature);
    for (const mark of changed) this.draw(mark);
    return gone.length + changed.length > 0;
  }

  draw(mark) {
    const item = this.drawn.get(mark.id) ?? this.add(mark);
    const badge = mark.badge && element("b", "map-badge", shape(mark.state), mark.badge);
    const name = element("span", "map-name", mark.label, ...(mark.note ? [mark.state === "avoid" ? " " : " · ", element("small", "", mark.note)] : []));
    const label = element("span", "map-label", ...[badge, name].filter(Boolean));
    const pinned = !UNPINNED.includes(mark.kind);
    delete item.root.dataset.shows; // so that the whole label is measured
    Object.assign(item, { mark, badge, label, pinned, sizes: null });
    item.root.className = `map-mark map-${mark.kind}-mark is-${mark.state}`;
    item.root.classList.toggle("is-chosen", mark.id === this.chosen);
    item.root.replaceChildren(...(pinned ? [shape(mark.state)] : []), label);
    item.marker.setLatLng(mark.at).setZIndexOffset(-1000 * mark.rank);
  }

  add({ id, at, quiet }) {
    const root = element("div", "");
    root.dataset.mark = id;
    const icon = L.divIcon({ html: root, className: "", iconSize: [0, 0] });
    const marker = L.marker(at, { icon, keyboard: false, interactive: !quiet, bubblingMouseEvents: true });
    const item = { root, marker };
    marker.addTo(this.leaflet).on("click", () => this.choose(item.mark));
    this.drawn.set(id, item);
    return item;
  }

  highlight(id) {
    this.drawn.get(this.chosen)?.root.classList.remove("is-chosen");
    this.drawn.get(id)?.root.classList.add("is-chosen");
    this.chosen = id;
  }

  /** Keeps clear of `controls`. Gives how many marks in view are left with no name. */
  arrange(controls) {
    const view = this.leaflet.getContainer().getBoundingClientRect();
    if (!view.width) return 0;
    const [zoom, items] = [this.leaflet.getZoom(), [...this.drawn.values()]];
    // Otherwise a label stays where it is, if it can.
    const afresh = zoom !== this.zoom || this.incomplete;
    // Everything is measured before anything moves, so the browser lays the page out once.
    for (const item of items) {
      item.sizes ??= [item.label, item.badge].filter(Boolean).map((each) => [each.offsetWidth + 2, item.label.offsetHeight]);
      Object.assign(item, this.leaflet.latLngToContainerPoint(item.mark.at));
      if (afresh) item.spot = null;
    }
    [this.zoom, this.incomplete] = [zoom, !items.some((each) => each.badge)];
    const taken = [...controls].map((each) => {
      const { left, top, width, height } = each.getBoundingClientRect();
      return { left: left - view.left, top: top - view.top, width, height };
    });
    const inView = ({ x, y, mark }) => x >= 0 && y >= 0 && x <= view.width && y <= view.height && zoom >= (mark.from ?? 0);
    const shown = items.filter(inView);
    const spots = layOut(shown, view, taken);
    for (const item of items) place(item, spots.get(item));
    const lines = [...spots.values()].map((each) => each.leader).filter(Boolean);
    const onGround = (x, y) => this.leaflet.containerPointToLatLng([x, y]);
    this.leaders.setLatLngs(lines.map(({ x1, y1, x2, y2 }) => [onGround(x1, y1), onGround(x2, y2)]));
    return shown.filter((each) => !each.mark.quiet && (!each.spot || each.spot.brief)).length;
  }
}

function place(item, spot) {
  const shows = spot ? (spot.brief ? "badge" : "name") : "nothing";
  item.spot = spot;
  if (item.root.dataset.shows !== shows) item.root.dataset.shows = shows;
  if (spot) item.label.style.translate = `${spot.box.left - item.x}px ${spot.box.top - item.y}px`;
}
