from collections.abc import Mapping

from edstatus.accounts.models import Organization, User
from edstatus.audit.models import Entry

LONGEST_SUBJECT = Entry._meta.get_field("subject").max_length


def record(
    actor: User | None,
    action: str,
    subject: Organization | str,
    *,
    before: Mapping[str, object] | None = None,
    after: Mapping[str, object] | None = None,
) -> None:
    """Call inside the transaction that makes the change. When the subject is a hospital, its staff may read it."""
    Entry.objects.create(
        actor=actor,
        action=action,
        subject=str(subject)[:LONGEST_SUBJECT],
        hospital_id=subject.pk if isinstance(subject, Organization) else None,
        before=before or {},
        after=after or {},
    )
