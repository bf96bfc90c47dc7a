// Travel times on the phone, for when there is no signal. These are the sums of destinations/rules/travel.py and
// highways.py, which explain them, and a browser test holds the two together. `data` comes from `travel_data`.

const EARTH_RADIUS_KM = 6371;
const OUT_OF_TOWN = 1.5;
const SPACING_KM = 0.5;
const REACH_KM = 3;
const ROUGH = 3;

/** Minutes from `{latitude, longitude}` to each hospital and neighbour, by slug. */
export function minutesFrom(data, point, { air = false } = {}) {
  const { travel, roads, destinations } = data;
  const here = position([point.latitude, point.longitude]);
  const overRoads = !air && roads.length ? timer(data, here) : null;

  function minutesTo(there) {
    const km = arc(here, there);
    if (air) return (60 * km) / travel.air_kmh;
    const road = km * travel.road_factor;
    const town = Math.min(road, travel.town_km);
    const direct = 60 * (town / travel.town_kmh + (road - town) / travel.highway_kmh);
    if (!overRoads || road <= travel.town_km) return direct;
    const share = Math.min(1, (road / travel.town_km - 1) / (OUT_OF_TOWN - 1));
    return share * overRoads(there) + (1 - share) * direct;
  }

  const tenths = (minutes) => Math.round(minutes * 10) / 10;
  return Object.fromEntries(
    Object.entries(destinations).map(([slug, pair]) => [slug, tenths(minutesTo(position(pair)))]),
  );
}

// Gives a function that times the trip from `here` to any position.
function timer({ travel, roads }, here) {
  const { stops, links } = network(roads);
  const pace = (60 * travel.road_factor) / travel.town_kmh;
  const offRoad = (km, gap) => pace * (km + (ROUGH - 1) * Math.max(0, km - gap - REACH_KM));

  function legsFrom(end) {
    const kms = stops.map((stop) => chord(end, stop));
    const gap = least(kms);
    return { gap, legs: kms.map((km) => offRoad(km, gap)) };
  }

  const start = legsFrom(here);
  const reached = spread(start.legs, links);
  return (there) => {
    const { gap, legs } = legsFrom(there);
    const byRoad = least(legs.map((leg, n) => leg + reached[n])) + travel.access_minutes;
    return Math.min(byRoad, offRoad(chord(here, there), start.gap + gap));
  };
}

// Stops along every road, and links of [stop, stop, minutes]. A point that two roads list is one stop.
function network(roads) {
  const stops = [];
  const links = [];
  const listed = new Map();
  const add = (pair) => stops.push(position(pair)) - 1;
  const shared = (pair) => {
    if (!listed.has(String(pair))) listed.set(String(pair), add(pair));
    return listed.get(String(pair));
  };

  for (const { points, kmh } of roads) {
    let last = shared(points[0]);
    points.slice(1).forEach((end, stretch) => {
      const start = points[stretch];
      const km = arc(position(start), position(end));
      const count = Math.ceil(km / SPACING_KM);
      for (let n = 1; n <= count; n++) {
        const between = start.map((from, axis) => from + ((end[axis] - from) * n) / count);
        const next = n === count ? shared(end) : add(between);
        links.push([last, next, (60 * km) / (kmh[stretch] ?? kmh[0]) / count]);
        last = next;
      }
    });
  }
  return { stops, links };
}

// Bellman-Ford. The links are in road order, so a pass each way settles a whole road, and a few passes settle them all.
function spread(legs, links) {
  const reached = [...legs];
  const bothWays = [...links, ...links.map(([from, to, minutes]) => [to, from, minutes]).reverse()];
  for (let changed = true; changed; ) {
    changed = false;
    for (const [from, to, minutes] of bothWays) {
      if (reached[from] + minutes < reached[to]) {
        reached[to] = reached[from] + minutes;
        changed = true;
      }
    }
  }
  return reached;
}

function position(pair) {
  const [latitude, longitude] = pair.map((degrees) => (degrees * Math.PI) / 180);
  const ring = Math.cos(latitude);
  return [ring * Math.cos(longitude), ring * Math.sin(longitude), Math.sin(latitude)];
}

function chord(a, b) {
  return EARTH_RADIUS_KM * Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

function arc(a, b) {
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, chord(a, b) / (2 * EARTH_RADIUS_KM)));
}

function least(numbers) {
  return numbers.reduce((a, b) => Math.min(a, b));
}
