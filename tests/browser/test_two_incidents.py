"""One bad night. Everyone makes the slips that tired people make, and each patient is still counted once."""

from collections import Counter
from types import SimpleNamespace

from playwright.sync_api import expect

from tests.support.cast import DOWNTOWN
from tests.support.people import Crew, Dispatcher, Nurse, OnCall, Person

MERCY, KERN = "Mercy Hospital", "Kern Medical"
BLEEDING = (50, "Uncontrolled hemorrhage", "Signs of hypovolemic shock", "Unconscious, unresponsive")


def test_every_slip_in_two_overlapping_incidents_leaves_each_patient_in_the_report_once(portal, visit):
    night = SimpleNamespace(
        portal=portal,
        supervisor=Person(visit("supervisor", "phone")),
        medic=Crew(visit("crew-als", "phone")),
        ambulance=Crew(visit("crew-bls", "phone")),
        dispatcher=Dispatcher(visit("dispatch")),
        mercy=Nurse(visit("nurse-mercy")),
        kern=Nurse(visit("nurse-kern-medical")),
        on_call=OnCall(visit("oncall")),
    )
    a_crew_changes_shift(night)
    a_call_is_taken_twice_and_takes_a_unit_from_a_drill(night)
    the_unit_leaves_with_two_walk_up_patients(night, partner=Crew(visit("crew-als", "phone")))
    crash = three_people_declare_one_crash(night)
    two_people_record_one_departure(night, crash)
    fire = a_fire_shares_the_hospitals(night)
    instead = a_hospital_closes_and_reopens(night, crash)
    everyone_reaches_a_door(night, crash, fire)

    reports = [night.on_call.reads_the_report(each) for each in (crash, fire)]
    assert [len({number for number, *_ in each}) for each in reports] == [7, 5]
    assert Counter(fate[1:] for fate in reports[0]) == {
        ("Immediate", "Registered", f"{KERN} by Medic 1"): 2,
        ("Immediate", "Arrived, not registered", f"{instead} by Ambulance 2"): 2,
        ("Minor", "Registered", f"{MERCY} by Sheriff 12"): 3,
    }
    assert Counter(fate[1:] for fate in reports[1]) == {
        ("Immediate", "Registered", f"{MERCY} by Rescue 9"): 2,
        ("Minor", "Registered", f"{MERCY} by Rescue 9"): 2,
        ("Minor", "Not transported", ""): 1,
    }
    night.on_call.sees("Burst main")
    trips = portal.get("oncall", "transports/")["results"]
    assert Counter(each["state"] for each in trips) == {"cancelled": 1, "done": 2, "waiting": 4}


def a_crew_changes_shift(night):
    def on_duty():
        return night.portal.get("crew-bls", "me/paging/")["on_duty"]

    night.ambulance.ends_the_shift()
    assert not on_duty()
    night.ambulance.picks("Ambulance 2")
    assert on_duty()


def a_call_is_taken_twice_and_takes_a_unit_from_a_drill(night):
    on_call, dispatcher = night.on_call, night.dispatcher
    on_call.declares("Exercise", near=MERCY, drill=True, minor=6)
    drill = on_call.incident_in_view()
    on_call.sends(drill, KERN, unit="Medic 1", minor=1)

    dispatcher.takes_a_call("1 Elm St", "Fell", near=MERCY, age="60s")
    dispatcher.sees("Send Engine 5 and Medic 1")
    dispatcher.types("Hazards", "Man with a gun")
    dispatcher.sends_those_proposed()
    night.medic.hears("Man with a gun")

    on_call.sends(drill, KERN, unit="Medic 1", minor=1)
    on_call.sees("A drill cannot take it")
    on_call.voids(drill, "Real work")

    dispatcher.takes_a_call("1 Elm Street", "A man is down", near=MERCY)
    dispatcher.sees("The same patient?")
    dispatcher.adds_it_to_the_first_call()


def takes_a_fresh_fix(*crews):
    """The browser dates a pretended position from when it was set, and the night is longer than a fix lasts."""
    for crew in crews:
        crew.page.context.set_geolocation(DOWNTOWN)


def the_unit_leaves_with_two_walk_up_patients(night, partner):
    medic, nurse = night.medic, night.mercy
    takes_a_fresh_fix(medic, partner)
    medic.finds_a_patient(*BLEEDING)
    medic.presses("No, another patient. Start transport")
    night.dispatcher.hears("UNCOVERED")

    partner.finds_a_patient(*BLEEDING)
    partner.presses("This is the same patient")
    partner.is_shown("Medic 1 on the way to")
    partner.page.close()
    nurse.expects("Medic 1", times=1)
    nurse.sees("unconscious, unresponsive")
    nurse.does_not_see("Fell")
    nurse.acknowledges("Medic 1 is inbound")
    medic.sees("ED has seen it")

    nurse.marks_arrived("Medic 1")
    nurse.takes_back_the_arrival("Medic 1")
    nurse.expects("Medic 1", times=1)

    # Alone, this one would go to the trauma centre.
    takes_a_fresh_fix(medic)
    medic.presses("Another patient")
    medic.asks(30, "Trauma")
    medic.is_shown(MERCY)
    medic.presses("Start transport")
    nurse.expects("Medic 1", times=2)
    medic.presses("Arrived")
    nurse.expects("Medic 1", times=0)
    medic.hands_over()
    nurse.goes_home()
    nurse.takes_over_care("Medic 1")


def three_people_declare_one_crash(night):
    counts = {"immediate": 4, "minor": 3}
    night.supervisor.declares("Bus crash", near="Bakersfield, downtown", **counts)
    crash = night.supervisor.incident_in_view()

    night.ambulance.declares("Bus crash", **counts)
    night.ambulance.presses_one_like("Join it")
    assert night.ambulance.incident_in_view() == crash

    night.dispatcher.declares("Bus crash", **counts)
    night.dispatcher.presses("A different incident")
    night.dispatcher.merges(night.dispatcher.incident_in_view(), into=crash)
    night.dispatcher.sees_totals(at_scene=7, en_route=0)
    night.kern.answers("Bus crash", immediate=2)
    night.mercy.answers("Bus crash", immediate=2, minor=3)
    return crash


def two_people_record_one_departure(night, crash):
    night.supervisor.sends(crash, KERN, unit="Medic 1", immediate=2)
    night.dispatcher.sends(crash, KERN, vehicle="medic1", immediate=2)
    night.dispatcher.presses("The same trip")
    night.dispatcher.sees_totals(at_scene=5, en_route=2)
    night.kern.expects("Medic 1", times=1)


def a_fire_shares_the_hospitals(night):
    night.on_call.declares("Warehouse fire", near="Bakersfield, east", immediate=2, minor=3)
    fire = night.on_call.incident_in_view()
    expect(night.kern.poll("Warehouse fire")).to_contain_text("(Bus crash): 2 immediate sent")
    night.kern.answers("Warehouse fire", immediate=2)
    night.mercy.answers("Warehouse fire", immediate=4, minor=6)
    night.on_call.opens(fire)
    expect(night.on_call.planned_hospitals()).to_have_text([f"Send to {MERCY}"])
    return fire


def a_hospital_closes_and_reopens(night, crash):
    night.supervisor.sends(crash, MERCY, unit="Ambulance 2", immediate=2)
    night.mercy.asks_to_close("Burst main")
    night.on_call.approves_the_closure()
    night.supervisor.sees(f"{MERCY} has CLOSED. Its offer is void")

    night.ambulance.hears("Recommended instead")
    night.ambulance.goes_home()
    instead = night.ambulance.takes_the_new_destination()
    assert instead != MERCY
    night.ambulance.is_shown(instead)
    night.ambulance.presses("Arrived")

    night.on_call.lifts_the_closure("Dry")
    night.mercy.answers("Bus crash", minor=3)
    night.mercy.answers("Warehouse fire", immediate=2, minor=6)
    return instead


def everyone_reaches_a_door(night, crash, fire):
    kern, mercy = night.kern, night.mercy
    night.supervisor.sends(crash, MERCY, vehicle="Sheriff 12", minor=3)
    night.supervisor.ends(crash)
    night.dispatcher.sends(fire, MERCY, vehicle="Rescue 9", immediate=2, minor=2)
    night.dispatcher.ends(fire)

    kern.opens_the_register(crash)
    kern.marks_arrived("Medic 1")
    kern.registers("K1", "K1")
    kern.sees("already registered")
    kern.registers("K2")

    mercy.opens_the_register(crash)
    mercy.marks_arrived("Sheriff 12")
    mercy.opens_the_register(fire)
    mercy.registers("M1")
    mercy.sees("Nobody from this incident is waiting to be registered")
    mercy.opens_the_register(crash)
    mercy.registers("M1", "M2", "M3")
    mercy.opens_the_register(fire)
    mercy.marks_arrived("Rescue 9")
    mercy.registers("M4")
    mercy.sees("Is this patient immediate or minor?")
    mercy.registers("M4", "M5", colour="Immediate")
    mercy.registers("M6", "M7")
