"""The simulation, in counties that are not Kern."""

import pytest
from django.utils import timezone

from destinations.demo import ambulances, bus_crash, busy, cast, dispatch, simulation
from destinations.demo.censuses import invent_census
from destinations.transports.models import Transport
from edstatus.core.errors import Conflict
from edstatus.county import loader, services
from edstatus.hospitals.models import Report, Spell


@pytest.mark.parametrize(("name", "scored"), [("bay", 0), ("basin", 6)])
def test_hospitals_report_and_divert_and_ambulances_run(db, settings, tmp_path, name, scored):
    settings.DATA_DIR = tmp_path
    services.install(text=loader.SHIPPED[name].read_text())
    for step in (cast.ensure_accounts, cast.equip, dispatch.post_units, cast.hire_simulated_crews):
        step()
    for step in (simulation.write_history, simulation.move_statuses, ambulances.set_scene, bus_crash.play):
        step()
    for step in (simulation.move_scores, ambulances.move_units, bus_crash.move_on):
        step()
    assert Report.objects.values("hospital").distinct().count() == scored
    assert Spell.objects.filter(ended_at=None).count() == 1
    assert Transport.objects.count() >= 5
    with pytest.raises(Conflict, match="written for Kern"):
        busy.begin()


def test_a_made_up_update_fits_the_countys_own_score():
    basin = loader.load(loader.SHIPPED["basin"])
    for slug in basin.by_slug:
        census = invent_census(basin, slug, timezone.now())
        assert not any(each.fault(census[each.key]) for each in basin.score.inputs)
        assert 0 < basin.score.of(census) < 200
