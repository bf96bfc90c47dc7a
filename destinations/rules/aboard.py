"""One ambulance goes to one hospital, which is decided for the sickest patient in it."""

from collections.abc import Sequence

from destinations.rules.case import Case
from destinations.rules.inputs import Patient, Request, Scenario
from edstatus.county.schema import County

# What the crew's latest answers say of everyone aboard.
OF_THE_UNIT = {"level", "air", "in_metro"}


def sickest_first(county: County, patients: Sequence[Patient]) -> list[Patient]:
    """Equals keep their order."""

    def need(patient: Patient) -> tuple[bool, bool, int, bool, bool, int]:
        claims, last = patient.claims(county), len(county.categories)
        critical = min((county.categories.index(each) for each in claims if each.time_critical), default=last)
        listed = min(map(county.categories.index, claims), default=last)
        pressing = (not patient.in_extremis(county), not patient.is_urgent(county), critical, not patient.findings)
        return *pressing, patient.transfer_to is None, listed

    return sorted(patients, key=need)


def cases(county: County, scenario: Scenario) -> list[tuple[str, Case]]:
    """Each patient in words, with their own case. The sickest is first."""
    if not scenario.aboard:
        return [("", Case(county, scenario))]
    unit = scenario.request.model_dump(include=OF_THE_UNIT)
    everyone = sickest_first(county, [*scenario.aboard, scenario.request])

    def alone(patient: Patient) -> Case:
        request = Request(**patient.model_dump(include=set(Patient.model_fields)) | unit)
        company = tuple(each for each in everyone if each is not patient)
        return Case(county, scenario.model_copy(update={"request": request, "aboard": ()}), company)

    return [(each.in_words(county), alone(each)) for each in everyone]
