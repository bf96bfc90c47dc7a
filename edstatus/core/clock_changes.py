"""Which moments a time on the county's clocks can mean."""

from datetime import UTC, datetime, tzinfo


def readings(moment: datetime, zone: tzinfo) -> set[datetime]:
    """Two in the hour that a clock change repeats, and none in the hour that it skips."""
    if moment.tzinfo:
        return {moment}
    # In UTC, since Python takes the two to be equal within their own zone.
    both = (moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    return {each for each in both if each.astimezone(zone).replace(tzinfo=None) == moment}
