// One map: its view, what is on it now, and what is chosen.
import { frame } from "./map-frame.js";
import { Ground } from "./map-ground.js";
import { Labels } from "./map-labels.js";
import { TextList, describe } from "./map-list.js";
import { hospital, scene, unit } from "./map-marks.js";
import { Picker } from "./map-pick.js";
import { present } from "./stream.js";

const { L } = globalThis;
const CLOSE_ZOOM = 13;
const NEAREST = 3; // so many hospitals are in view with a scene
const MARGINS = { paddingTopLeft: [24, 84], paddingBottomRight: [24, 36] }; // clear of the buttons and the scale
const RETRY_MS = 10_000;

export class CountyMap {
  live = { hospitals: [], units: [], scenes: [] };
  marks = [];

  constructor(place) {
    const { fields, noun } = JSON.parse(place.dataset.options);
    Object.assign(this, frame({ picks: Boolean(fields) }));
    this.moveTo(place);
    const animate = !matchMedia("(prefers-reduced-motion)").matches;
    this.leaflet = L.map(this.canvas, {
      attributionControl: false,
      doubleClickZoom: !fields,
      fadeAnimation: false,
      maxZoom: 17,
      minZoom: 5,
      scrollWheelZoom: false,
      trackResize: false,
      zoomAnimation: animate,
      zoomControl: false,
      zoomSnap: 0.1,
    });
    // While a scene is being set, a tap on a label is a tap on the place under it.
    const tapped = (mark) => fields || this.choose(mark);
    this.ground = new Ground(this, tapped);
    this.labels = new Labels(this.leaflet, tapped);
    this.list = new TextList(this.text, (mark) => this.show(mark));
    this.picker = fields && new Picker(this, fields, noun);
    this.listen();
    this.refresh();
  }

  listen() {
    const { leaflet, root } = this;
    leaflet.on("moveend", () => this.arrange());
    leaflet.on("preclick", () => this.choose(null));
    // The wheel scrolls the page past the map, until the map is clicked.
    leaflet.on("focus", () => leaflet.scrollWheelZoom.enable());
    leaflet.on("blur", () => leaflet.scrollWheelZoom.disable());
    root.addEventListener("keydown", ({ key }) => key === "Escape" && this.choose(null));
    root.addEventListener("click", ({ target }) => {
      const { view, zoom } = target.closest("button")?.dataset ?? {};
      if (view && this.placed) this.go(view);
      if (zoom && this.placed) leaflet.setZoom(leaflet.getZoom() + Number(zoom));
    });
    // A browser forgets the focus and the scroll of whatever leaves the page.
    this.stop = new AbortController();
    for (const type of ["focusin", "pointerdown"]) {
      addEventListener(type, ({ target }) => this.noteFocus(type, target), { signal: this.stop.signal });
    }
    this.text.addEventListener("scroll", () => (this.scrolled = this.text.scrollTop));
    this.sizes = new ResizeObserver(() => this.resized());
    this.sizes.observe(this.canvas);
  }

  noteFocus(type, target) {
    if (!this.root.contains(target)) this.focused = null;
    else if (type === "focusin") this.focused = target;
  }

  moveTo(place) {
    const hadScene = this.options?.scene?.at;
    this.options = JSON.parse(place.dataset.options);
    place.replaceChildren(this.root);
    this.text.scrollTop = this.scrolled ?? 0;
    if (document.activeElement === document.body) this.focused?.focus({ preventScroll: true });
    if (!this.leaflet) return;
    if (!hadScene && this.options.scene?.at) this.settled = false;
    this.refresh();
  }

  remove() {
    this.stop.abort();
    this.sizes.disconnect();
    this.leaflet.stop().remove();
    this.removed = true;
  }

  resized() {
    if (!this.canvas.clientWidth) return;
    const whole = this.placed && this.leaflet.getCenter().equals(this.home?.centre, 1e-4);
    this.leaflet.invalidateSize({ animate: false });
    // A view that nobody has changed is fitted again, as when a phone is turned.
    if (whole && this.leaflet.getZoom() === this.home.zoom) this.settled = false;
    this.refresh();
  }

  /** With the stream broken, what was last heard stays, and the stylesheet says that it is not live. */
  refresh() {
    if (this.removed || !this.root.isConnected) return;
    for (const kind of Object.keys(this.live)) this.live[kind] = present(`map_${kind}`) ?? this.live[kind];
    this.fetchGround();
    this.notice.textContent = this.trouble();
    if (!this.ground.version || !this.canvas.clientWidth) return;
    if (!this.settled) this.settle();
    this.marks = [
      ...(this.picker?.marks() ?? []),
      ...this.scenes().map((each) => scene(each, each.id === this.options.scene?.id)),
      ...this.live.units.map(unit),
      ...this.live.hospitals.map(hospital),
      ...this.ground.marks,
    ];
    this.sceneButton.hidden = !this.subject();
    for (const entry of this.key.querySelectorAll("[data-for]")) {
      entry.hidden = !this.marks.some((each) => each.at && each.kind === entry.dataset.for);
    }
    if (this.labels.set(this.marks.filter((each) => each.at))) this.arrange();
    this.list.set(this.marks, this.ground);
    this.drawCard();
  }

  trouble() {
    if (!this.ground.version) return this.failedAt ? "The map did not load. Trying again." : "Loading the map.";
    return this.live.hospitals.length ? "" : "Waiting for hospitals' status.";
  }

  async fetchGround() {
    const announced = present("map_ground")?.[0].id;
    const held = this.ground.version && [undefined, this.ground.version, this.fetchedFor].includes(announced);
    if (held || this.fetching || Date.now() - this.failedAt < RETRY_MS) return;
    this.fetching = true;
    try {
      await this.ground.load();
      [this.fetchedFor, this.failedAt] = [announced, undefined];
    } catch {
      this.failedAt = Date.now();
    }
    this.fetching = false;
    this.refresh();
  }

  /** The page's own scene is drawn even if the stream leaves it out: it may have ended, or be a crew's call. */
  scenes() {
    const own = this.options.scene;
    const others = this.live.scenes.filter((each) => each.id !== own?.id);
    return own ? [this.live.scenes.find((each) => each.id === own.id) ?? own, ...others] : others;
  }

  subject() {
    return this.picker?.point() ?? (this.options.scene && this.scenes()[0].at);
  }

  settle() {
    this.leaflet.invalidateSize({ animate: false });
    this.go(this.subject() ? "scene" : "area", { animate: false });
    this.home = { centre: this.leaflet.getCenter(), zoom: this.leaflet.getZoom() };
    this.placed = this.settled = true;
  }

  go(view, options = {}) {
    const { bounds, metro } = this.ground;
    const extent = { county: bounds, metro: metro?.boundary, area: this.options.area ?? bounds }[view];
    this.leaflet.fitBounds(extent ?? this.aroundScene(), { ...MARGINS, maxZoom: CLOSE_ZOOM, ...options });
  }

  aroundScene() {
    const centre = L.latLng(this.subject());
    const nearest = this.ground.hospitals.toSorted((a, b) => centre.distanceTo(a) - centre.distanceTo(b));
    return L.latLngBounds(nearest.slice(0, NEAREST)).extend(centre.toBounds(4000));
  }

  arrange() {
    const unnamed = this.labels.arrange(this.root.querySelectorAll(".map-tools, .map-zoom, .map-crowding, .leaflet-control-scale"));
    this.crowding.textContent = unnamed ? `Zoom in for ${unnamed} more` : "";
  }

  show(mark) {
    this.choose(mark);
    this.leaflet.setView(mark.at, Math.max(this.leaflet.getZoom(), CLOSE_ZOOM - 1));
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  choose(mark) {
    this.chosen = mark;
    this.labels.highlight(mark?.id);
    this.drawCard();
  }

  /** A layer's feature is no mark, and has no id. */
  drawCard() {
    const mark = this.chosen?.id ? this.marks.find((each) => each.id === this.chosen.id) : this.chosen;
    if (mark?.signature === this.carded) return;
    this.carded = mark?.signature;
    this.card.replaceChildren(...(mark ? describe(mark, this.ground) : []));
  }
}
