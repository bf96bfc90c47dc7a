import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from destinations.maps import geojson
from edstatus.files.reading import FileError
from tests.support.layers import collection, feature, stations
from tests.support.programs import public_files

KERN = [[34.8, -119.7], [35.8, -117.6]]
HERE, THERE, YONDER = [-119.0, 35.4], [-118.9, 35.4], [-118.9, 35.5]
RING = [HERE, THERE, YONDER, HERE]


def read(data):
    return geojson.read(data, "layer.geojson", KERN)


def system(name):
    return {"type": "name", "properties": {"name": name}}


@pytest.mark.parametrize(
    ("kind", "coordinates"),
    [
        ("Point", HERE),
        ("MultiPoint", [HERE, THERE]),
        ("LineString", [HERE, THERE]),
        ("MultiLineString", [[HERE, THERE], [THERE, YONDER]]),
        ("Polygon", [RING]),
        ("MultiPolygon", [[RING], [RING]]),
    ],
)
def test_each_shape_is_read_alone_as_a_feature_or_in_a_collection(kind, coordinates):
    one = feature(kind, coordinates)
    for data in (collection(one), json.dumps(one).encode(), json.dumps(one["geometry"]).encode()):
        assert [each["geometry"] for each in read(data)] == [one["geometry"]]
    group = {"type": "GeometryCollection", "geometries": [one["geometry"]]}
    assert read(json.dumps(group).encode())[0]["geometry"] == group


def test_only_a_features_name_and_shape_are_kept():
    data = collection(feature("Point", [-119.0123456, 35, 120.5], NAME=" Station\n7 ", owner="A private person"))
    assert read(data) == [feature("Point", [-119.01235, 35], name="Station 7")]


def test_a_number_serves_as_a_name_and_a_row_with_no_place_is_left_out():
    nowhere = {"type": "Feature", "properties": None, "geometry": None}
    data = collection(nowhere, feature("LineString", []), feature("Point", HERE, name=None, Route=99))
    assert [each["properties"]["name"] for each in read(data)] == ["99"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    text = json.dumps(json.loads(stations("Cañada")), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read(text.encode(encoding)) == read(stations("Cañada"))


@pytest.mark.parametrize("name", ["urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326", "urn:ogc:def:crs:EPSG::4269"])
def test_a_declared_system_of_degrees_is_accepted(name):
    assert len(read(collection(feature("Point", HERE), crs=system(name)))) == 1


def test_a_state_wide_layer_is_accepted_and_so_is_an_area_around_the_whole_county():
    assert len(read(collection(feature("Point", HERE), feature("Point", [-124.2, 41.7])))) == 2
    assert len(read(collection(feature("Polygon", [[[-125, 32], [-114, 32], [-114, 42], [-125, 42]]])))) == 1


REFUSED = {
    "latitude first": collection(feature("Point", HERE[::-1])),
    "the point [35.4, -119.0] has no such latitude": collection(feature("LineString", [HERE, HERE[::-1]])),
    "wrong sign": collection(feature("Point", [119.0, 35.4])),
    "nothing in it is near the county": collection(feature("Point", [-82.9, 39.9])),
    "feature 1 (Depot): 6254000.5, 2325000 is not in degrees": collection(
        feature("Point", [6254000.5, 2325000], name="Depot")
    ),
    "in EPSG:2229, not in degrees": collection(feature("Point", HERE), crs=system("EPSG:2229")),
    "nan, 35 is not in degrees": collection(feature("Point", [float("nan"), 35])),
    "inf, 35 is not in degrees": b'{"type": "Point", "coordinates": [%s, 35]}' % (b"9" * 5000),
    "should be two numbers": collection(feature("Point", ["-119", "35.4"])),
    "feature 2: its coordinates are not those of a Polygon": collection(
        feature("Point", HERE), feature("Polygon", RING)
    ),
    "a LineString needs at least 2 points": collection(feature("LineString", [HERE])),
    "type is not one of": collection(feature("Circle", HERE)),
    'no "geometry"': collection({"type": "Point", "coordinates": HERE}),
    'no list of "features"': b'{"type": "FeatureCollection"}',
    "it is empty": b"\r\n",
    "no shapes": collection(),
    "line 2: not valid JSON": b'{"type":\n',
    "JSON, but not GeoJSON": b'{"geometryType": "esriGeometryPoint", "features": []}',
    "zip or KMZ": b"PK\x03\x04\x14\0",
    "a shapefile": b"\0\0\x27\x0a\0\0",
    "such as KML": b"<?xml version='1.0'?><kml/>",
    "not UTF-8": b'{"name": "Ca\xf1ada"}',
    "nested too deeply": b"[" * 100_000,
    "at most 10 MB": b" " * (geojson.LARGEST_FILE + 1),
    "5,001 features": collection(*[feature("Point", HERE)] * 5001),
    "more than 100,000 points": collection(feature("LineString", [HERE] * 100_001)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_drawn_is_refused_with_its_name_and_the_cause(cause):
    with pytest.raises(FileError) as refusal:
        read(REFUSED[cause])
    assert str(refusal.value).startswith("layer.geojson")
    assert cause in str(refusal.value)


WORDS = st.sampled_from([*geojson.SHAPES, "Feature", "FeatureCollection", "GeometryCollection"])
KEYS = st.sampled_from(["type", "features", "geometry", "geometries", "coordinates", "properties", "name", "crs"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | WORDS | st.just(HERE),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner),
)


@given(WORDS, st.dictionaries(KEYS, VALUES))
def test_any_json_is_refused_or_gives_features_that_read_back_the_same(kind, members):
    try:
        features = read(json.dumps({"type": kind} | members).encode())
    except FileError:
        return
    assert read(collection(*features)) == features


@pytest.mark.parametrize("name", ["kern-county", "kern-places", "kern-state-highways"])
def test_published_files_are_read_whole(name):
    path = public_files("map") / f"{name}.geojson"
    features = read(path.read_bytes())
    assert len(features) == len(json.loads(path.read_text())["features"])
    assert all(each["properties"]["name"] for each in features)
