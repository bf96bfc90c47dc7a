from lxml import etree
from rest_framework.test import APIClient

from edstatus.hospitals.services.advisories import post_advisory
from tests.support.cast import PASSWORD, browser, census, close, report
from tests.support.programs import public_files


def test_a_readers_token_gets_a_valid_feed_with_no_counts_and_changes_nothing(cast):
    report(cast.nurse, cast.mercy, staffed_beds=497, esi_3=333)
    post_advisory(actor=cast.nurse, hospital=cast.mercy, text="CT <down> & out\uffff")
    close(cast, cast.heart)
    token = browser(cast.admin).post("/feed/", {"name": "The next county", "password": PASSWORD}).context["secret"]
    reader = APIClient(HTTP_AUTHORIZATION=f"Bearer {token}", HTTP_ACCEPT="application/xml")
    answer = reader.get("/api/v1/have/")
    feed = etree.fromstring(answer.content)
    etree.XMLSchema(etree.parse(public_files("edxl-have-1.0") / "edxl-have.xsd")).assertValid(feed)
    traffic = {
        each.findtext(".//{*}NameElement"): [part.text.strip() for part in each.find(".//{*}EMSTraffic")]
        for each in feed
    }
    assert traffic["Mercy Hospital"] == ["Advisory", "CT <down> & out"]
    assert (traffic["Bakersfield Heart Hospital"], traffic["Kern Medical"]) == (["Closed", "Fire"], ["Normal"])
    assert not {"497", "333"} & set(" ".join(feed.itertext()).replace(",", " ").split())
    assert reader.post("/api/v1/hospitals/mercy/census/", census(), HTTP_ACCEPT="*/*").status_code == 403
