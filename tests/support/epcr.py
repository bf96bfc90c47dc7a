"""Made-up ePCR files."""

import csv
import zipfile
from io import BytesIO, StringIO
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from xlsxwriter import Workbook

from destinations.offload.services import imports

CASES = Path(__file__).parents[1] / "data" / "files"
HEADER = ("eRecord.01", "eDisposition.01", "eTimes.11", "eTimes.12")


def export(rows, header=HEADER, *, above=(), encoding="utf-8", **dialect):
    text = StringIO()
    csv.writer(text, **dialect).writerows([*above, header, *rows])
    return text.getvalue().encode(encoding)


def workbook(*sheets):
    file = BytesIO()
    with Workbook(file, {"default_date_format": "m/d/yy h:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
    return file.getvalue()


def zipped(**members):
    file = BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


def nemsis(*reports, before=""):
    def one(uuid, arrived, transferred):
        return f"""<PatientCareReport UUID="{uuid}"><ePatient><ePatient.02>Privatename</ePatient.02></ePatient>
            <eResponse><eResponse.05>2205001</eResponse.05></eResponse>
            <eTimes><eTimes.11>{arrived}</eTimes.11><eTimes.12>{transferred}</eTimes.12></eTimes>
            <eDisposition><eDisposition.01>Mercy Hospital</eDisposition.01><eDisposition.21>4221003</eDisposition.21>
            </eDisposition></PatientCareReport>"""

    body = "".join(one(*each) for each in reports)
    return f'{before}<EMSDataSet xmlns="http://www.nemsis.org"><Header>{body}</Header></EMSDataSet>'.encode()


def uploaded(cast, content):
    """As far as the worker takes it."""
    batch = imports.upload(actor=cast.admin, files=[SimpleUploadedFile("export", content)])
    imports.read(batch.pk)
    batch.refresh_from_db()
    return batch


def imported(cast, content):
    batch = uploaded(cast, content)
    imports.confirm(actor=cast.admin, batch=batch)
    return batch
