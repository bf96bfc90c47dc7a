"""Small GeoJSON files."""

import json


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


def stations(name="Station 1"):
    return collection(feature("Point", [-118.2, 35.45], name=name))
