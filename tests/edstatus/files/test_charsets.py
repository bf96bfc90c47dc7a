from io import BytesIO

import pytest

from edstatus.files.charsets import WESTERN, charset_of

NAMES = ["Niño", "José", "Martínez", "González", "Müller", "François", "NUÑEZ", "Ángel", "Raúl", "Zoë", "Ramón"]


def as_read(text, encoding):
    charset = charset_of(BytesIO(data := f"Name,Role\n{text} Test,Crew\n".encode(encoding)))
    return data.decode(charset.encoding, "replace").split("\n")[1].removesuffix(" Test,Crew"), charset.is_sure


@pytest.mark.parametrize("encoding", WESTERN)
def test_a_few_names_tell_windows_mac_and_dos_text_apart(encoding):
    assert as_read(" ".join(NAMES[:3]), encoding) == (" ".join(NAMES[:3]), True)


@pytest.mark.parametrize("encoding", WESTERN)
def test_one_name_alone_is_read_rightly_or_is_in_doubt(encoding):
    assert [name for name in NAMES if (read := as_read(name, encoding))[0] != name and read[1]] == []


@pytest.mark.parametrize(
    "text", [*NAMES, "O\u2019Brien", "St Mary\u2019s", "Mercy \u2013 East", "Night\xa0Nurse", "“Al”"]
)
def test_windows_text_is_never_in_doubt(text):
    assert as_read(text, "cp1252") == (text, True)
