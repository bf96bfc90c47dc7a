import subprocess

import pytest
from django.core.management import CommandError, call_command, get_commands, load_command_class

from edstatus.cli import WITHOUT_DATABASE
from tests.support.portal import MANAGE


def test_each_command_that_says_it_needs_no_database_is_started_the_quick_way():
    ours = {name: app for name, app in get_commands().items() if app.startswith(("edstatus", "destinations"))}
    saying_so = {name: app for name, app in ours.items() if "Needs no database" in load_command_class(app, name).help}
    assert saying_so == WITHOUT_DATABASE


@pytest.mark.parametrize("command", WITHOUT_DATABASE)
def test_such_a_command_loads_neither_the_settings_nor_celery(command):
    python, manage = MANAGE
    result = subprocess.run([python, "-v", manage, command, "--help"], capture_output=True, text=True)
    assert (result.returncode, f"usage: edstatus {command}" in result.stdout) == (0, True)
    assert [each for each in ("edstatus.settings", "celery") if f"import '{each}'" in result.stderr] == []


@pytest.mark.parametrize("command", ["serve", "demo"])
@pytest.mark.parametrize(("workers", "cause"), [("2", "needs REDIS_URL"), ("0", "from 1 to"), ("two", "from 1 to")])
def test_a_number_of_workers_that_cannot_run_is_refused_with_the_cause(settings, command, workers, cause):
    settings.REDIS_URL = ""
    with pytest.raises(CommandError, match=cause):
        call_command(command, "--workers", workers)
