"""What each person does on a screen, found by role and visible words. When a screen changes, change it here."""

import re

from playwright.sync_api import expect

from tests.support.steps import acknowledge, alarm, press, settled


def fill_counts(within, counts):
    for acuity, count in counts.items():
        within.get_by_label(acuity.capitalize(), exact=True).fill(str(count))


class Person:
    def __init__(self, page):
        self.page = page

    def presses(self, *names):
        for name in names:
            press(self.page, name)

    def presses_one_like(self, words):
        """The rest of its name."""
        button = self.page.get_by_role("button", name=re.compile(f"^{re.escape(words)}"))
        name = button.text_content().strip()
        button.click()
        settled(self.page)
        return name.removeprefix(words).strip()

    def types(self, label, text):
        self.page.get_by_label(re.compile(f"^{re.escape(label)}")).first.fill(str(text))

    def chooses(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)

    def sees(self, words):
        expect(self.page.get_by_role("main")).to_contain_text(words)

    def does_not_see(self, words):
        expect(self.page.get_by_role("main")).not_to_contain_text(words)

    def hears(self, words):
        expect(self.page.locator("#alarms")).to_contain_text(words)

    def acknowledges(self, words):
        acknowledge(self.page, words)

    def goes_home(self):
        self.page.goto("/")

    # Med-Alerts

    def declares(self, title, *, near=None, drill=False, **counts):
        self.page.goto("/med-alerts/new/")
        self.types("What and where", title)
        fill_counts(self.page, counts)
        if near:
            self.chooses("Scene", near)
        self.page.get_by_label("This is a drill").set_checked(drill)
        self.presses("Declare and page the hospitals")

    def incident_in_view(self):
        self.page.wait_for_url(re.compile(r"/med-alerts/\d+/$"))
        return int(self.page.url.split("/")[-2])

    def opens(self, incident):
        self.page.goto(f"/med-alerts/{incident}/")

    def sees_totals(self, *, at_scene, en_route):
        self.sees(f"{at_scene} at the scene")
        self.sees(f"{en_route} en route")

    def planned_hospitals(self):
        expect(self.page.get_by_role("button", name="Assign as proposed")).to_be_visible()
        planned = self.page.get_by_role("img", name=re.compile(r"\d+ planned"))
        return self.page.get_by_role("row").filter(has=planned).get_by_role("link", name=re.compile("^Send to "))

    def sends(self, incident, to, *, unit=None, vehicle=None, **counts):
        self.opens(incident)
        self.presses("Send a vehicle")
        self.chooses("To", to)
        if unit:
            self.chooses("Unit", unit)
        else:
            self.types("Or name any vehicle", vehicle)
        fill_counts(self.page, counts)
        self.presses("It has left")

    def merges(self, duplicate, *, into):
        self.opens(duplicate)
        self.presses("Merge")
        self.page.get_by_role("radio", name=f"Med-Alert {into} ").check()
        self.presses("Merge them")

    def voids(self, incident, reason):
        self.opens(incident)
        self.presses("Void")
        self.types("Reason", reason)
        self.presses("It was declared in error: void it")

    def ends(self, incident):
        self.opens(incident)
        self.presses("End", "The scene is clear: end it")

    def reads_the_report(self, incident):
        """Each patient's number, acuity, outcome and hospital."""
        self.opens(incident)
        self.presses("Report")
        table = self.page.get_by_role("table").filter(has_text="Outcome")
        expect(table).to_be_visible()
        return [tuple(" ".join(cell.split()) for cell in row.split("\t")) for row in rows_of(table)]


def rows_of(table):
    return table.get_by_role("row").all_inner_texts()[1:]


class Crew(Person):
    def asks(self, age=58, *ticks, unit="years", transfer_to=None):
        """From where the phone is."""
        self.sees("GPS has you")
        self.page.get_by_label("Age", exact=True).fill(str(age))
        self.page.get_by_role("radio", name=unit).check()
        self.page.get_by_text("In extremis?").click()
        for each in ticks:
            self.page.get_by_label(each, exact=True).check()
        if transfer_to:
            self.page.get_by_text("Air, transfer, custody").click()
            self.chooses("Transfer already arranged to", transfer_to)
        self.presses("Where do we go?")

    def finds_a_patient(self, *answers, **more):
        self.page.goto("/destination/")
        self.asks(*answers, **more)

    def is_shown(self, words):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(words)

    def ends_the_shift(self):
        self.presses("Change unit", "End shift")

    def picks(self, unit):
        self.presses(f"This one: {unit}")

    def hands_over(self):
        self.types("Who took the patient", "Triage nurse")
        self.presses("Transfer of care")
        self.is_shown("Care transferred")

    def takes_the_new_destination(self):
        """Of a Med-Alert's vehicle. The hospital's name."""
        return self.presses_one_like("Confirm ")


class Dispatcher(Person):
    def takes_a_call(self, address, complaint, *, near, age=""):
        self.page.goto("/calls/")
        self.types("Location", address)
        self.types("Complaint, in", complaint)
        self.page.get_by_label("Age", exact=True).fill(age)
        self.chooses("Near", near)
        self.presses("Save the call")

    def sends_those_proposed(self):
        self.page.keyboard.press("Alt+s")

    def adds_it_to_the_first_call(self):
        self.presses_one_like("Close, and add to")


class Nurse(Person):
    def poll(self, title):
        return alarm(self.page, re.compile(f"How many can you take.*: {title}\\.", re.DOTALL))

    def answers(self, title, **places):
        poll = self.poll(title)
        fill_counts(poll, {"immediate": 0, "delayed": 0, "minor": 0} | places)
        poll.get_by_role("button", name="Answer").click()
        expect(poll).to_have_count(0)
        self.page.keyboard.press("Escape")

    def expects(self, unit, *, times):
        expect(self.page.get_by_role("button", name=re.compile(f"^Arrived ?: {unit}$"))).to_have_count(times)

    def marks_arrived(self, unit):
        self.presses(f"Arrived: {unit}")

    def takes_back_the_arrival(self, unit):
        self.presses(f"Undo arrival: {unit}")

    def takes_over_care(self, unit):
        self.presses(f"Take over care: {unit}", "Record transfer of care")

    def asks_to_close(self, reason):
        self.presses("Request closure")
        self.types("What has happened", reason)
        self.presses("Request closure and page on-call staff")

    def opens_the_register(self, incident):
        self.opens(incident)
        self.presses("Our patients")

    def registers(self, *tags, colour=None):
        for tag in tags:
            self.types("Tag number", tag)
            if colour:
                self.page.get_by_label(colour, exact=True).check()
            self.presses("Register")


class OnCall(Person):
    def approves_the_closure(self):
        self.goes_home()
        self.presses("Approve")
        self.page.get_by_label("I have confirmed that CDPH").check()
        self.presses("Approve and close")

    def lifts_the_closure(self, reason):
        self.goes_home()
        self.presses("Lift the closure")
        self.types("Reason", reason)
        self.presses("Lift the closure")
