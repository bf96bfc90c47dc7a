import re

from edstatus.web.assets import content
from edstatus.web.installed_app import OFFLINE_ASSETS


def test_a_phone_keeps_every_script_that_the_offline_page_imports():
    """A browser's own cache can hide a missing one, until the day it is needed."""
    scripts = "".join(content(name).decode() for name in OFFLINE_ASSETS)
    imported = {f"js/{name}" for name in re.findall(r'^import .*"\./(.+)";$', scripts, re.MULTILINE)}
    assert imported | {"js/offline.js"} == {name for name in OFFLINE_ASSETS if name.endswith(".js")}
