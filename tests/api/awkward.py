"""Input that a schema's own generator does not make, and that parsers and databases dislike."""

import json
from base64 import b64encode


class Raw(str):
    """JSON text that Python would not write."""


TEXTS = [
    *("", " ", "\0", "a\0b", "\ud800", "\r\n", "x" * 5000, "ß" * 40, "²", "٣", "{0} %s", "9" * 30),
    *("NaN", "-Infinity", "1e999", "0001-01-01", "9999-12-31", "0000-Q1", "2099-Q4"),
    *("0001-01-01T00:00:00Z", "0001-01-02T00:00:00", "1800-01-01T00:00:00Z", "2026-03-08T02:30:00"),
    *("9999-12-31T23:59:59Z", "9999-12-31T23:59:59", "9999-12-31T23:59:59-23:59"),
    *("snpp://[", "snpp://127.0.0.1:99999/5550100", "json://127.0.0.1:9/%00{address}", "mailto:%00@example.org"),
]
NUMBERS = [0, -1, 0.5, 2**15, 2**31, 2**63 - 1, 2**63, -(2**63) - 1, 10**400, 1e308, 5e-324]
RAW = ["NaN", "Infinity", "1e999", "9" * 5000, "[" * 400 + "]" * 400, '{"a":' * 5000 + "1" + "}" * 5000]
SHAPES = [None, True, [], {}, [None], [[]], [{}], {"\0": 1}, {"\ud800": 1}, {"detail": 1}]
VALUES = [*TEXTS, *NUMBERS, *map(Raw, RAW), *SHAPES]

POSITIONS = ["p=x", "p=", "p=%00", "p=1.5", f"p={'9' * 30}", "p=-1&r=1", "p=2&r=1", "o=-1", "o=999", "r=x"]
CURSORS = ["", "\0", "²", *(b64encode(each.encode()).decode() for each in POSITIONS)]
IN_PATHS = ["0", str(2**31), str(2**63), "9" * 5000, "\0", "²", "x" * 5000]
IN_QUERIES = [each for each in TEXTS if each != "\ud800"]
HEADERS = [
    {"Accept": "text/html"},
    {"Accept": "application/json; indent=x"},
    {"Authorization": "Bearer \xff"},
    {"Authorization": "Bearer a b"},
    {"Content-Type": "text/plain"},
    {"Content-Type": "application/json; charset=utf-16"},
    {"Content-Type": "multipart/form-data"},
    {"Idempotency-Key": "k" * 201},
    {"Idempotency-Key": "\0"},
    {"Idempotency-Key": "\xe9"},
    {"Transfer-Encoding": "chunked"},
]


def places(shape, components):
    """The way to each value that a body may hold, the whole body first."""
    yield ()
    if "$ref" in shape:
        shape = components[shape["$ref"].rpartition("/")[2]]
    inner = shape.get("properties", {}) | ({0: shape["items"]} if "items" in shape else {})
    for key, each in inner.items():
        yield from ((key, *rest) for rest in places(each, components))
    for each in (*shape.get("allOf", ()), *shape.get("anyOf", ()), *shape.get("oneOf", ())):
        yield from filter(None, places(each, components))


def written(body, place, value):
    """As JSON, with that value in that place."""

    def put(within, place):
        if not place:
            return "<here>"
        if place[0] == 0:
            return [put(None, place[1:]), *(within or ())]
        return (within or {}) | {place[0]: put((within or {}).get(place[0]), place[1:])}

    return json.dumps(put(body, place)).replace('"<here>"', value if isinstance(value, Raw) else json.dumps(value))
