"""Made-up rows, under the headers of the federal HIFLD list and of California's."""

from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from edstatus.county import loader
from edstatus.county.facilities import FacilityList
from edstatus.county.selectors import current_county
from tests.support.cast import browser

FEDERAL = """\
X,Y,ID,NAME,CITY,STATE,TYPE,STATUS,COUNTY,LATITUDE,LONGITUDE,STATE_ID,HELIPAD
-13284000,4244000,1,WASCO CHILDREN'S HOSPITAL,WASCO,CA,GENERAL ACUTE CARE,OPEN,KERN,35.594,-119.341,NOT AVAILABLE,Y
-13298000,4183000,2,TAFT HOSPITAL,TAFT,CA,GENERAL ACUTE CARE,CLOSED,KERN,35.142,-119.456,2,N
-13250000,4214000,3,MERCY HOSPITAL,BAKERSFIELD,CA,GENERAL ACUTE CARE,OPEN,KERN,35.3729,-119.0277,3,N
-13330000,4400000,4,FRESNO GENERAL,FRESNO,CA,GENERAL ACUTE CARE,OPEN,FRESNO,36.74,-119.78,4,Y
0,0,5,NOWHERE HOSPITAL,ARVIN,CA,PSYCHIATRIC,OPEN,KERN,,,5,N
-13150000,4170000,6,MOJAVE HOSPITAL,MOJAVE,CA,CRITICAL ACCESS,OPEN,KERN,35.052,-118.174,6,NOT AVAILABLE
"""
STATE = """\
OSHPD_ID;FACILITY_NAME;DBA_CITY;COUNTY_CODE;COUNTY_NAME;ER_SERVICE_LEVEL_DESC;FACILITY_STATUS_DESC;LATITUDE;LONGITUDE
106150001.0;Mojave Hospital;Mojave;15;Kern;Emergency - Basic;Open;35,052;-118,174
"""


def read(text, encoding="utf-8", **chosen):
    return FacilityList(BytesIO(text.encode(encoding)), "list.csv", loader.load(), chosen)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_row_is_offered_or_left_out_with_its_reason(encoding):
    listed = read(FEDERAL, encoding)
    offered = [(each.values["name"], each.values["helipad"], each.values["latitude"]) for each in listed.facilities]
    assert offered == [("Wasco Children's Hospital", True, 35.594), ("Mojave Hospital", False, 35.052)]
    assert sorted(each[:7] for each in listed.ledger.left_out) == ["Already", "Closed", "Has no ", "Not in "]
    assert (listed.ledger.rows, listed.ledger.used) == (6, 2)


def test_a_state_list_saved_by_a_european_spreadsheet():
    (facility,) = read(STATE).facilities
    assert (facility.values["state_facility_id"], facility.values["longitude"]) == ("106150001", -118.174)
    assert facility.about == "Mojave, Emergency - Basic, no helipad listed"


def test_projected_coordinates_are_not_taken_for_degrees():
    assert read(FEDERAL, latitude="Y", longitude="X").facilities == []


def test_only_the_ticked_hospitals_are_added_and_a_missing_column_is_asked_for(cast):
    admin, page = browser(cast.admin), "/county/import-hospitals/"
    asked = admin.post(page, {"file": SimpleUploadedFile("list.csv", FEDERAL.replace("NAME", "TITLE").encode())})
    assert "no column was found for the name" in asked.text
    again = {"carried": asked.context["carried"], "file_name": "list.csv", "column-name": "TITLE"}
    assert "2 of 6 rows can be added" in admin.post(page, again).text
    assert "Tick each hospital" in admin.post(page, again | {"preview": ""}).text
    preview = admin.post(page, again | {"preview": "", "add": "Line 7"})
    admin.post("/county/load/", preview.context["form"].initial)
    assert [each.slug for each in current_county().hospitals[10:]] == ["mojave-hospital"]
