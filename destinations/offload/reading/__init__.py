"""ePCR files in, one record for each report out. Needs no Django."""

from destinations.offload.reading.files import Reading
from destinations.offload.reading.records import Record
from destinations.offload.reading.tables import ColumnsNeeded

__all__ = ["ColumnsNeeded", "Reading", "Record"]
