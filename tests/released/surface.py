"""What other people's programs lean on. This runs in a release's own code, to record it, and in today's, to compare."""

import ast
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

from django.core.management import get_commands, load_command_class
from django.forms import BaseForm
from django.views import View

from edstatus.celery import app
from tests.test_every_route import methods

PACKAGES = ("destinations", "edstatus", "notifications")
# These are offered only through routes and commands, which are recorded as such.
NOT_OFFERED = {"__main__", "commands", "demo", "feeds", "forms", "migrations", "templatetags", "urls", "views"}


def routes(patterns):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns)
        else:
            address = re.sub(r"<\w+:", "<", str(each.pattern))
            yield from (f"{method.upper()} /{address}" for method in methods(each.callback))
            yield from [f"/{address} is named {each.name}"] if each.name else []


def commands():
    for name, owner in get_commands().items():
        if owner.startswith(PACKAGES):
            actions = load_command_class(owner, name).create_parser("edstatus", name)._actions
            places = iter(range(1, len(actions)))
            for action in actions:
                for flag in action.option_strings or [f"argument {next(places)}"]:
                    yield f"{name} {flag}"
                    yield from (f"{name} {flag} {choice}" for choice in action.choices or ())
                    yield from [] if action.required else [f"{name} without {flag}"]


def tasks():
    app.loader.import_default_modules()
    return (name for name in app.tasks if name.startswith(PACKAGES))


def variables():
    return re.findall(r'env\.\w+\(\s*"(\w+)"', Path(import_module("edstatus.settings").__file__).read_text())


def names():
    """Each public name, as `module:name`, with its arguments if it can be called."""
    for package in map(import_module, PACKAGES):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not NOT_OFFERED.intersection(found.name.split(".")):
                module = import_module(found.name)
                body = ast.parse(Path(module.__file__).read_text()).body
                for name, thing in _public(module, body, getattr(module, "__all__", ())):
                    yield f"{found.name}:{name}", arguments(thing)


def _public(owner, body, exported=()):
    defined = dict.fromkeys(exported) | {name: node for node in body for name in _bound_by(node)}
    for name, node in defined.items():
        if name.startswith("_") or name in ("Meta", "logger", "target_class") or not has(owner, name):
            continue
        thing = getattr(owner, name, None)
        if hasattr(thing, "view_class") or (inspect.isclass(thing) and issubclass(thing, View | BaseForm)):
            continue
        yield name, thing
        if isinstance(node, ast.ClassDef):
            yield from ((f"{name}.{member}", each) for member, each in _public(thing, node.body))


def _bound_by(node):
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [node.name]
    targets = node.targets if isinstance(node, ast.Assign) else [node.target] if isinstance(node, ast.AnnAssign) else []
    every = (each for target in targets for each in ast.walk(target))
    return [each.id for each in every if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)]


def has(owner, name):
    """A field of a dataclass or of a pydantic model is an attribute of its instances only."""
    fields = (getattr(owner, each, None) or () for each in ("__dataclass_fields__", "__pydantic_fields__"))
    return hasattr(owner, name) or any(name in each for each in fields)


def arguments(thing, *, anyones=False):
    """As Python writes them, with `...` for each default: `(county, *, area=...)`."""
    thing = getattr(thing, "__wrapped__", thing)
    ours = (inspect.isroutine(thing) or inspect.isclass(thing)) and str(thing.__module__).startswith(PACKAGES)
    if not (ours or (anyones and callable(thing))):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # it is made by a built-in, as an exception is
        return None
    bare = [p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...) for p in parameters]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")
