"""Reads a GeoJSON file (RFC 7946) into what the map draws, or says what is wrong with it. Needs no Django."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from edstatus.files.reading import FileError, Problem, decode, without_controls

LARGEST_FILE = 10 * 2**20
MOST_FEATURES, MOST_POINTS = 5000, 100_000  # beyond these, a phone no longer pans smoothly
LONGEST_NAME = 100
NEAR_DEGREES = 1.0  # about 100 km

# How many lists deep each kind of geometry keeps its positions, and the fewest that the innermost may hold.
SHAPES = {
    "Point": (0, 0),
    "MultiPoint": (1, 1),
    "LineString": (1, 2),
    "MultiLineString": (2, 2),
    "Polygon": (2, 3),
    "MultiPolygon": (3, 3),
}
NAME_PROPERTIES = ("name", "title", "label", "namelsad", "route")
DEGREES = re.compile(r"(CRS:?84|CRS:?83|\b4326|\b4269)$")  # NAD83 is within two metres of WGS 84
EXPORT = "Export it as GeoJSON in WGS 84 (EPSG:4326)."
OTHER_FORMATS = {b"PK\x03\x04": "a zip or KMZ file", b"\0\0\x27\x0a": "a shapefile", b"<": "XML, such as KML"}

Json = dict[str, Any]


class _Fault(ValueError):
    pass


def read(data: bytes, name: str, bounds: Sequence[Sequence[float]]) -> list[Json]:
    """Its features, with only their geometry and name. `bounds` is the county's, as two (latitude, longitude)."""
    try:
        reader = _Reader()
        features = list(reader.features(_parse(data, name)))
        if not reader.points:
            raise _Fault("there are no shapes in it.")
        _require_near(reader.points, bounds)
    except _Fault as fault:
        raise FileError(name, [Problem(str(fault))]) from None
    except RecursionError:
        raise FileError(name, [Problem("it is nested too deeply to be GeoJSON.")]) from None
    return features


def _parse(data: bytes, name: str) -> Json:
    if len(data) > LARGEST_FILE:
        raise _Fault(f"a layer is at most {LARGEST_FILE // 2**20} MB. Simplify it, or cut it to the county.")
    if not data.strip():
        raise _Fault("it is empty.")
    for start, kind in OTHER_FORMATS.items():
        if data.startswith(start):
            raise _Fault(f"this is {kind}. {EXPORT}")
    try:
        # Whole numbers are read as floats, since Python refuses one of thousands of digits.
        document = json.loads(decode(data, name), parse_int=float)
    except json.JSONDecodeError as error:
        raise FileError(name, [Problem(f"not valid JSON: {error.msg}.", error.lineno)]) from None
    if not isinstance(document, dict) or document.get("type") in (None, "Topology"):
        raise _Fault(f"this is JSON, but not GeoJSON. {EXPORT}")
    system = _member(_member(document.get("crs"), "properties"), "name")
    if isinstance(system, str) and not DEGREES.search(system):
        raise _Fault(f"its coordinates are in {_text(system)}, not in degrees. {EXPORT}")
    return document


class _Reader:
    def __init__(self) -> None:
        self.points: list[list[float]] = []

    def features(self, document: Json) -> Iterator[Json]:
        if document["type"] == "FeatureCollection":
            features = document.get("features")
        else:
            features = [document if document["type"] == "Feature" else {"geometry": document}]
        if not isinstance(features, list):
            raise _Fault('it has no list of "features".')
        if len(features) > MOST_FEATURES:
            raise _Fault(f"it has {len(features):,} features, and a layer may have {MOST_FEATURES:,}.")
        for number, feature in enumerate(features, 1):
            name = _name(_member(feature, "properties"))
            try:
                if not isinstance(feature, dict) or "geometry" not in feature:
                    raise _Fault('it has no "geometry".')
                geometry = self.geometry(feature["geometry"])
            except _Fault as fault:
                raise _Fault(f"feature {number}{f' ({name})' if name else ''}: {fault}") from None
            if len(self.points) > MOST_POINTS:
                raise _Fault(f"it has more than {MOST_POINTS:,} points. Simplify it, or cut it to the county.")
            if geometry:
                yield {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    def geometry(self, geometry: object) -> Json | None:
        """None for one that is null or empty, which is how a table's row with no place is exported."""
        kind, coordinates = _member(geometry, "type"), _member(geometry, "coordinates")
        if geometry is None or coordinates == []:
            return None
        if kind == "GeometryCollection" and isinstance(parts := _member(geometry, "geometries"), list):
            kept = [each for each in map(self.geometry, parts) if each]
            return {"type": kind, "geometries": kept} if kept else None
        if not isinstance(kind, str) or kind not in SHAPES:
            raise _Fault(f"its geometry's type is not one of: {', '.join(SHAPES)}, GeometryCollection.")
        return {"type": kind, "coordinates": self.coordinates(coordinates, kind, SHAPES[kind][0])}

    def coordinates(self, nested: object, kind: str, depth: int) -> list[Any]:
        if not isinstance(nested, list) or not nested:
            raise _Fault(f"its coordinates are not those of a {kind}.")
        if depth == 0:
            return self.position(nested)
        inner = [self.coordinates(each, kind, depth - 1) for each in nested]
        if depth == 1 and len(inner) < SHAPES[kind][1]:
            raise _Fault(f"a {kind} needs at least {SHAPES[kind][1]} points.")
        return inner

    def position(self, numbers: list[object]) -> list[float]:
        match numbers:
            case [float(x), float(y), *_] if abs(x) <= 180 and abs(y) <= 180:
                self.points.append([round(x, 5), round(y, 5)])  # to about a metre
                return self.points[-1]
            case [float(x), float(y), *_]:
                raise _Fault(f"{x:.10g}, {y:.10g} is not in degrees, so the file is probably projected. {EXPORT}")
        raise _Fault("a position should be two numbers, [longitude, latitude].")


def _require_near(points: list[list[float]], bounds: Sequence[Sequence[float]]) -> None:
    """A layer that nobody would ever see is a mistake. Name the usual ones."""
    (south, west), (north, east) = bounds

    def reaches(longitudes: Sequence[float], latitudes: Sequence[float]) -> bool:
        across = min(longitudes) <= east + NEAR_DEGREES and max(longitudes) >= west - NEAR_DEGREES
        return across and min(latitudes) <= north + NEAR_DEGREES and max(latitudes) >= south - NEAR_DEGREES

    xs, ys = zip(*points, strict=True)
    swapped = f"GeoJSON puts longitude first, as in [{west:.2f}, {south:.2f}]."
    if not reaches(xs, ys) and reaches(ys, xs):
        raise _Fault(f"its points have latitude first. {swapped}")
    if beyond := next((each for each in points if abs(each[1]) > 90), None):
        raise _Fault(f"the point {beyond} has no such latitude. {swapped}")
    if not reaches(xs, ys):
        advice = " Its longitudes have the wrong sign." if reaches([-x for x in xs], ys) else ""
        raise _Fault(f"nothing in it is near the county: its first point is {points[0]}.{advice}")


def _member(value: object, key: str) -> object:
    return value.get(key) if isinstance(value, dict) else None


def _name(properties: object) -> str:
    known = {key.casefold(): value for key, value in properties.items()} if isinstance(properties, dict) else {}
    values = (known.get(key) for key in NAME_PROPERTIES)
    names = (
        _text(f"{each:.15g}" if isinstance(each, float) else each) for each in values if isinstance(each, str | float)
    )
    return next(filter(None, names), "")


def _text(text: str) -> str:
    return " ".join(without_controls(text).split())[:LONGEST_NAME]
