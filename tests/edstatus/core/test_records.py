import pytest
from django.db import IntegrityError, connection, transaction

from destinations.transports.models import Decision
from destinations.transports.services.decisions import recommend
from edstatus.audit.models import Entry
from edstatus.county.models import CountyVersion
from edstatus.hospitals.models import Report
from tests.support.cast import ADULT, api, report


@pytest.mark.parametrize(
    ("model", "column"), [(Entry, "action"), (Report, "score"), (Decision, "computed_by"), (CountyVersion, "text")]
)
def test_the_database_refuses_to_change_or_delete_a_record(cast, model, column):
    report(cast.nurse, cast.mercy)
    recommend(actor=cast.crew, question=ADULT)
    table = model._meta.db_table
    for statement in (f"UPDATE {table} SET {column} = '0'", f"DELETE FROM {table}"):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)


def test_a_hospital_reads_its_own_audit_record_and_ems_staff_read_all(cast):
    report(cast.nurse, cast.mercy)
    report(cast.other_nurse, cast.heart)

    def subjects(user, query=""):
        return {each["subject"] for each in api(user).get(f"/api/v1/audit/{query}").json()["results"]}

    assert subjects(cast.nurse) == {"Mercy Hospital"}
    assert subjects(cast.nurse, "?hospital=heart") == set()
    assert subjects(cast.on_call) == {"Mercy Hospital", "Bakersfield Heart Hospital", "County file, version 1"}
