// What stands still: the metro area, roads, places, neighbours, and an administrator's layers and tiles.
import { keyEntries, tagged } from "./map-frame.js";
import { lettering, neighbour } from "./map-marks.js";
import { element, request } from "./page.js";

const { L } = globalThis;
const NUMBERED = /^(?:(?:State )?Route|Highway|Hwy|SR)[ -](\d+\w?)$|^((?:I|US)[ -]\d+)$/;
const STREET_ZOOM = 10.5; // a road with no number is named from here on
const MOST_ROAD_NAMES = 250;
const COLOURS = 4;
const METRES_IN_A_MILE = 1609.344;
const COMPASS = ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];

async function fetchJson(address) {
  const response = await request(`/api/v1/map/${address}/`, { signal: AbortSignal.timeout(60_000) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/** "Route 58, Tehachapi to Barstow" is a part of "Route 58". */
export const wholeRoad = (road) => road.name.split(",")[0];

const roadNumber = (road) => wholeRoad(road).match(NUMBERED)?.slice(1).find(Boolean);

/** A few places where a road's name could stand. The labels choose among them. */
function roadNames(road) {
  const number = roadNumber(road);
  const stretches = road.points.slice(1).map((end, n) => L.latLngBounds(road.points[n], end).getCenter());
  const chosen = new Set((number ? [0.5, 0.2, 0.8, 0, 0.99] : [0.5]).map((part) => Math.floor(part * stretches.length)));
  return [...chosen].map((n) => {
    const at = [stretches[n].lat, stretches[n].lng];
    return number ? lettering("route", 10, number, at) : lettering("street", 11, wholeRoad(road), at, { from: STREET_ZOOM });
  });
}

// Leaflet's own tile layer cancels a tile with a data: address, which the content security policy forbids.
const Tiles = L.GridLayer.extend({
  createTile(place, done) {
    return Object.assign(new Image(), {
      alt: "",
      referrerPolicy: "strict-origin", // public servers ask to know the site
      onload: ({ target }) => done(null, target),
      onerror: ({ target }) => done(new Error("No tile"), target),
      src: L.Util.template(this.options.url, place),
    });
  },
});

function metroName({ name, boundary }) {
  const extent = L.latLngBounds(boundary);
  return lettering("metro", 8, `${name} metro`, [extent.getSouth(), extent.getCenter().lng]);
}

export class Ground {
  marks = [];
  added = new Map(); // the layers, by id

  constructor({ leaflet, switches, credit, key, metroButton }, choose) {
    Object.assign(this, { leaflet, switches, credit, key, metroButton, choose });
    leaflet.createPane("layers").style.zIndex = 350; // over the tiles, and under the roads
    this.lines = L.layerGroup().addTo(leaflet);
    L.control.scale({ metric: false }).addTo(leaflet);
    leaflet.on("zoomend", () => leaflet.getContainer().classList.toggle("is-close", leaflet.getZoom() >= STREET_ZOOM));
  }

  async load() {
    const { version, bounds, metro, roads, places, hospitals, neighbours, layers, tiles, key } = await fetchJson("ground");
    Object.assign(this, { version, bounds, metro, roads, places, hospitals });
    this.drawLines();
    this.drawTiles(tiles);
    this.drawLayers(layers);
    this.key.replaceChildren(...keyEntries(key));
    this.metroButton.hidden = !metro;
    this.marks = [
      ...neighbours.map(neighbour),
      ...(metro ? [metroName(metro)] : []),
      ...places.map((each) => lettering("place", 9, each.name, each.at)),
      ...roads.flatMap(roadNames).slice(0, MOST_ROAD_NAMES),
    ];
  }

  drawLines() {
    const drawn = (className) => ({ className, interactive: false });
    const [major, minor] = [true, false].map((numbered) =>
      this.roads.filter((each) => Boolean(roadNumber(each)) === numbered).map((each) => each.points),
    );
    this.lines.clearLayers();
    if (this.metro) this.lines.addLayer(L.polygon(this.metro.boundary, drawn("map-metro")));
    this.lines
      .addLayer(L.polyline(minor, drawn("map-road")))
      .addLayer(L.polyline(major, drawn("map-casing")))
      .addLayer(L.polyline(major, drawn("map-highway")));
  }

  drawTiles(tiles) {
    this.attribution = tiles?.attribution ?? "";
    this.credit.textContent = this.attribution;
    if (this.tiles?.options.url === tiles?.url) return;
    this.tiles?.remove();
    this.tiles = tiles && new Tiles({ url: tiles.url }).addTo(this.leaflet);
    this.tiles?.on("tileload", () => (this.credit.textContent = this.attribution));
    this.tiles?.on("tileerror", () => {
      this.credit.textContent = `${this.attribution} Some tiles did not load. Reloading the page may bring them.`;
    });
  }

  drawLayers(layers) {
    for (const [id, { shapes, control }] of this.added) {
      if (layers.some((each) => each.id === id)) continue;
      shapes.remove();
      control.remove();
      this.added.delete(id);
    }
    for (const each of layers) if (!this.added.has(each.id)) this.addLayer(each);
  }

  async addLayer({ id, name }) {
    const colour = `map-colour-${id % COLOURS}`;
    const style = { className: `map-layer ${colour}`, pane: "layers" };
    const dot = { ...style, className: `${style.className} map-layer-point`, radius: 4 };
    const shapes = L.geoJSON(null, { ...style, pointToLayer: (_, at) => L.circleMarker(at, dot) });
    // It belongs to no form, though the map may stand in one.
    const box = tagged("input", "", { type: "checkbox", checked: "", form: "" });
    const layer = { name, shapes, names: [], control: element("label", colour, box, name) };
    this.added.set(id, layer);
    this.switches.append(layer.control);
    box.addEventListener("change", () => (box.checked ? shapes.addTo(this.leaflet) : shapes.remove()));
    shapes.addTo(this.leaflet).on("click", ({ propagatedFrom: { feature } }) => {
      const title = feature.properties.name;
      this.choose({ name: title || name, words: () => [`In the layer ${name}.`], signature: `${id} ${title}` });
    });
    try {
      const { features } = await fetchJson(`layers/${id}`);
      shapes.addData(features);
      layer.names = [...new Set(features.map((each) => each.properties.name).filter(Boolean))];
    } catch {
      layer.control.append(" (did not load)");
    }
  }

  /** As "3 mi northeast of Arvin". A county that names no places gets the coordinates. */
  whereabouts([lat, lng]) {
    const metres = (place) => L.latLng(lat, lng).distanceTo(place.at);
    const nearest = this.places.reduce((best, each) => (metres(each) < metres(best) ? each : best), this.places[0]);
    if (!nearest) return `At ${lat.toFixed(4)}, ${lng.toFixed(4)}`;
    const miles = Math.round(metres(nearest) / METRES_IN_A_MILE);
    const angle = Math.atan2((lng - nearest.at[1]) * Math.cos((lat * Math.PI) / 180), lat - nearest.at[0]);
    const direction = COMPASS.at(Math.round((4 * angle) / Math.PI));
    return miles ? `${miles} mi ${direction} of ${nearest.name}` : `At ${nearest.name}`;
  }
}
