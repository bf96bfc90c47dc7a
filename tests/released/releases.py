from pathlib import Path

import pytest

RELEASES = sorted(each.parent for each in (Path(__file__).parents[1] / "data" / "released").glob("*/surface.json"))

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
