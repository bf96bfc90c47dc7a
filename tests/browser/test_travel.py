from itertools import product

import pytest

from destinations.rules.travel import estimate_minutes, travel_data
from edstatus.county import loader
from edstatus.county.geography import Point

KERN = loader.load()
GRID = [Point(latitude=34.6 + y / 5, longitude=-120.3 + x / 3) for y, x in product(range(8), range(9))]
ON_THE_PHONE = """async ([data, points, air]) => {
    const { minutesFrom } = await import("/static/js/travel.js");
    return points.map((point) => minutesFrom(data, point, { air }));
}"""


@pytest.mark.parametrize(
    ("roads", "air"),
    [(KERN.roads, False), (KERN.roads, True), (KERN.roads[::3], False), ((), False)],
    ids=["by road", "by air", "roads that do not all join", "no roads"],
)
def test_the_phone_gets_the_same_minutes_as_the_server(visit, roads, air):
    county, points = KERN.model_copy(update={"roads": roads}), [*KERN.named_points.values(), *GRID]
    asked = [travel_data(county), [each.model_dump(include={"latitude", "longitude"}) for each in points], air]
    for point, minutes in zip(points, visit(None).evaluate(ON_THE_PHONE, asked), strict=True):
        assert minutes == pytest.approx(estimate_minutes(county, point, air=air), abs=0.11), point
