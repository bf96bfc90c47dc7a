from django.apps.registry import Apps
from django.db import migrations
from django.db.models import F, OuterRef, Subquery


def date_answers(apps: Apps, schema_editor: object) -> None:
    """Each was asked as its poll opened. A hospital that is closed now holds no offer, and no patient's place."""
    answers, patients = (apps.get_model("medalerts", name).objects for name in ("Answer", "Patient"))
    poll = apps.get_model("medalerts", "Poll").objects.filter(pk=OuterRef("poll"))
    answers.update(
        asked_at=Subquery(poll.values("opened_at")), chased=Subquery(poll.values("chased")), revised_at=F("answered_at")
    )
    answers.filter(poll__open=True, hospital__closure__isnull=False).update(void=True)
    patients.filter(registered_at=None, hospital__closure__isnull=False).update(hospital=None)


class Migration(migrations.Migration):
    dependencies = [("medalerts", "0002_merges_and_closures")]

    operations = [migrations.RunPython(date_answers, migrations.RunPython.noop)]
