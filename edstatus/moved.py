"""Modules that have moved since a release. Each is still importable at its old path, as the same module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "edstatus.accounts.management": "edstatus.running.management",
    "edstatus.accounts.management.commands": "edstatus.running.management.commands",
    "edstatus.accounts.management.commands.reset_password": "edstatus.running.management.commands.reset_password",
    "edstatus.core.api": "edstatus.web.api",
    "edstatus.core.api_errors": "edstatus.web.api_errors",
    "edstatus.core.api_input": "edstatus.web.api_input",
    "edstatus.core.api_schema": "edstatus.web.api_schema",
    "edstatus.core.background": "edstatus.running.background",
    "edstatus.core.backups": "edstatus.running.backups",
    "edstatus.core.charsets": "edstatus.web.charsets",
    "edstatus.core.children": "edstatus.running.children",
    "edstatus.core.choices": "edstatus.web.choices",
    "edstatus.core.dates": "edstatus.files.dates",
    "edstatus.core.error_pages": "edstatus.web.error_pages",
    "edstatus.core.exports": "edstatus.web.exports",
    "edstatus.core.forms": "edstatus.web.forms",
    "edstatus.core.installation": "edstatus.running.installation",
    "edstatus.core.installed_app": "edstatus.web.installed_app",
    "edstatus.core.limits": "edstatus.web.limits",
    "edstatus.core.local_time": "edstatus.web.local_time",
    "edstatus.core.management": "edstatus.running.management",
    "edstatus.core.management.celery_command": "edstatus.running.management.celery_command",
    "edstatus.core.management.commands": "edstatus.running.management.commands",
    "edstatus.core.management.commands.backup": "edstatus.running.management.commands.backup",
    "edstatus.core.management.commands.beat": "edstatus.running.management.commands.beat",
    "edstatus.core.management.commands.restore": "edstatus.running.management.commands.restore",
    "edstatus.core.management.commands.serve": "edstatus.running.management.commands.serve",
    "edstatus.core.management.commands.setup": "edstatus.running.management.commands.setup",
    "edstatus.core.management.commands.worker": "edstatus.running.management.commands.worker",
    "edstatus.core.middleware": "edstatus.web.middleware",
    "edstatus.core.navigation": "edstatus.web.navigation",
    "edstatus.core.reading": "edstatus.files.reading",
    "edstatus.core.reports": "edstatus.web.reports",
    "edstatus.core.safety": "edstatus.running.safety",
    "edstatus.core.serving": "edstatus.running.serving",
    "edstatus.core.tables": "edstatus.files.tables",
    "edstatus.core.urls": "edstatus.web.urls",
    "edstatus.core.views": "edstatus.web.views",
    "edstatus.health.management": "edstatus.running.management",
    "edstatus.health.management.commands": "edstatus.running.management.commands",
    "edstatus.health.management.commands.health": "edstatus.running.management.commands.health",
}


class OldPaths:
    """A finder and a loader, in the sense of `importlib`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever stands in `sys.modules` once this has run.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
