from django.test import Client

from tests.support.cast import api, report


def test_a_program_that_has_the_board_is_told_only_that_it_is_unchanged(later, cast):
    def read(tag):
        return api(cast.crew).get("/api/v1/board/", headers={"If-None-Match": tag})

    report(cast.nurse, cast.mercy, 5)
    tag = read('"none"')["ETag"]
    later(1)
    assert (read(tag).status_code, read(tag).content, read(tag)["ETag"]) == (304, b"", tag)
    assert Client().get("/api/v1/board/", headers={"If-None-Match": tag}).status_code == 401

    report(cast.nurse, cast.mercy, 6)
    assert read(tag).status_code == 200
    tag = read(tag)["ETag"]
    later(24 * 60)  # the score lapses, though nobody has changed anything
    assert read(tag).status_code == 200
