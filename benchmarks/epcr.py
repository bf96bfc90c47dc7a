"""Made-up NEMSIS files, and the floor for reading one. A record is about the size of the official samples'."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import uuid4

from lxml import etree

_READ = """<eRecord><eRecord.01>{number}</eRecord.01></eRecord>
<eResponse><eResponse.01>S15-1</eResponse.01><eResponse.05>2205001</eResponse.05><eResponse.14>Medic 7</eResponse.14>
</eResponse><eTimes><eTimes.03>{notified}</eTimes.03><eTimes.11>{arrived}</eTimes.11>
<eTimes.12>{transferred}</eTimes.12></eTimes><eDisposition><eDisposition.01>Mercy Hospital</eDisposition.01>
<eDisposition.02>20001</eDisposition.02><eDisposition.21>4221003</eDisposition.21></eDisposition>"""


def _unread() -> str:
    """480 elements, some of them nil."""

    def element(n: int) -> str:
        name = f"eVitals.{n:02}"
        return f'<{name} xsi:nil="true" NV="7701003"/>' if n % 8 == 0 else f"<{name}>33{n:05}</{name}>"

    group = "".join(f"\n{'':16}{element(n)}" for n in range(1, 32))
    return f"\n{'':12}<eVitals.VitalGroup>{group}\n{'':12}</eVitals.VitalGroup>" * 15


def write(path: Path, records: int) -> Path:
    unread, start = _unread(), datetime(2024, 1, 1, tzinfo=UTC)
    with path.open("w") as file:
        file.write('<EMSDataSet xmlns="http://www.nemsis.org" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">')
        file.write("<Header>")
        for n in range(records):
            offsets = {"notified": 0, "arrived": 30, "transferred": 35 + n % 60}
            times = {name: (start + timedelta(minutes=7 * n + more)).isoformat() for name, more in offsets.items()}
            read = _READ.format(number=uuid4().hex[:12], **times)
            file.write(f'<PatientCareReport UUID="{uuid4()}">{read}{unread}</PatientCareReport>\n')
        file.write("</Header></EMSDataSet>")
    return path


def walk(path: Path) -> None:
    """It parses each record, looks at nothing in it, and lets it go."""
    for _, report in etree.iterparse(path, tag="{*}PatientCareReport"):
        report.clear()
