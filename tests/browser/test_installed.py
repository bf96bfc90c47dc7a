from tests.support.waiting import eventually


def test_a_page_that_loads_past_the_service_worker_still_gets_its_offline_page(visit):
    """As one does that is loading just as the worker starts. A forced reload brings that about at will."""
    crew = visit("crew-bls", "phone")
    eventually(lambda: crew.evaluate("Boolean(navigator.serviceWorker.controller)"))
    with crew.expect_navigation():
        crew.context.new_cdp_session(crew).send("Page.reload", {"ignoreCache": True})
    eventually(lambda: crew.evaluate("Boolean(navigator.serviceWorker.controller)"))
