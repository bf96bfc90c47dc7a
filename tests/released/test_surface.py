"""Whatever a release offered to other people's programs is still offered. make.py records a release."""

import gzip
import inspect
import json
from functools import reduce
from importlib import import_module

import pytest
from django.urls import get_resolver

from destinations.demo.dispatch import with_plan
from edstatus.county.services import load_version
from tests.released import surface
from tests.released.answers import Description
from tests.released.releases import RELEASES, each_release
from tests.support.cast import api


def offered(release, kind):
    return json.loads((release / "surface.json").read_text())[kind]


def test_there_is_a_release_to_hold_to():
    assert "754ca7c" in [each.name for each in RELEASES]


@each_release
def test_no_route_is_gone(release):
    assert sorted(set(offered(release, "routes")) - set(surface.routes(get_resolver().url_patterns))) == []


@each_release
@pytest.mark.parametrize("kind", ["commands", "tasks", "variables"])
def test_no_flag_task_or_setting_is_gone(release, kind):
    assert sorted(set(offered(release, kind)) - set(getattr(surface, kind)())) == []


@each_release
def test_no_field_of_the_api_is_gone_and_none_has_become_required(release, cast):
    load_version(actor=cast.admin, text=with_plan((release.parent / "kern.toml").read_text(), "pinellas"), replaces=1)
    then = Description(json.loads(gzip.decompress((release / "openapi.json.gz").read_bytes())))
    today = Description(api(cast.admin).get("/api/v1/schema/?format=json").json())
    assert "\n".join(sorted(then.offers - today.offers)) == ""
    assert sorted((where, name) for where, name in today.demands - then.demands if where in then.offers) == []


@each_release
def test_each_python_name_is_where_it_was_and_takes_the_same_arguments(release):
    faults = (f"{name} {fault}" for name, then in offered(release, "names").items() if (fault := fault_of(name, then)))
    assert "\n".join(faults) == ""


def fault_of(name, then):
    module, _, path = name.partition(":")
    *owners, last = path.split(".")
    try:
        owner = reduce(getattr, owners, import_module(module))
    except (ImportError, AttributeError):
        return "is gone"
    if not surface.has(owner, last):
        return "is gone"
    today = then and surface.arguments(getattr(owner, last), anyones=True)
    return None if then is None or (today and still_takes(then, today)) else f"took {then}, and takes {today}"


def still_takes(then, today):
    """Whether every call that fitted `then` means the same to `today`."""
    old, new = (inspect.signature(eval(f"lambda {each[1:-1]}: None")) for each in (then, today))
    named = [p for p in old.parameters.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    by_place = [p.name for p in named if p.kind is not p.KEYWORD_ONLY]
    by_name = {p.name: p.name for p in named if p.kind is p.KEYWORD_ONLY}
    needed = [p.name for p in named if p.default is p.empty]
    try:
        new.bind(*(each for each in by_place if each in needed), **{each: each for each in by_name if each in needed})
        landed = new.bind(*by_place, **by_name).arguments
    except TypeError:
        return False
    open_ended = {p.kind for p in old.parameters.values() if p not in named}
    in_place = all(name == given for name, given in landed.items() if isinstance(given, str))
    return in_place and open_ended <= {p.kind for p in new.parameters.values()}


@pytest.mark.parametrize(
    ("today", "fits"),
    [
        ("(a, b=..., c=..., *, d, e=...)", True),
        ("(a, b=..., **more)", True),
        ("(a, b, *, d)", False),
        ("(a, c=..., b=..., *, d)", False),
        ("(first, b=..., *, d)", False),
        ("(a, *, b=..., d)", False),
        ("(a, b=..., *, d, e)", False),
        ("(a, b=...)", False),
    ],
)
def test_a_change_of_arguments_is_noticed(today, fits):
    assert still_takes("(a, b=..., *, d)", today) == fits
