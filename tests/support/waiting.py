import time


def eventually(check, seconds=30):
    """The first true result. The limit only ends a test that has failed: it is no speed target."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result
