"""For the few queries on the busiest paths. Django takes several times longer to build one than to run it.

This leans on Django's compiler, which is not a public interface. tests/edstatus/core/test_prepared.py holds it to
the ORM's own results.
"""

from collections.abc import Callable
from copy import copy
from datetime import UTC, datetime
from functools import cached_property, wraps
from inspect import signature
from typing import Any, Generic, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")


def _stand_in(kind: type, position: int) -> object:
    number = 31_001 + position  # fits the smallest column
    return datetime.fromtimestamp(number, UTC) if kind is datetime else kind(number)


def _as_sent(value: object) -> object:
    if isinstance(value, datetime):
        return connections[DEFAULT_DB_ALIAS].ops.adapt_datetimefield_value(value)
    return value


class Prepared(Generic[Arguments, Row]):
    """Decorates a function that gives a queryset, and runs it once. Each call then gives the rows as they are now.

    The function may only filter by its arguments, each an `int`, `str` or `datetime`, and must not read the clock.
    """

    def __init__(self, make: Callable[Arguments, QuerySet[Any, Row]]) -> None:
        self._make: Callable[..., Any] = make
        kinds = [each.annotation for each in signature(make).parameters.values()]
        self._stand_ins = [_stand_in(kind, n) for n, kind in enumerate(kinds)]

    @cached_property
    def _compiled(self) -> tuple[Any, Any, str, tuple[object, ...]]:
        rows = self._make(*self._stand_ins)
        compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        return rows, compiler, *compiler.as_sql()

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> list[Row]:
        # As the ORM has it. A number can come straight from an address, and SQLite cannot be sent one so large.
        if any(isinstance(each, int) and abs(each) >= 2**63 for each in arguments):
            return []
        template, compiler, sql, parameters = self._compiled
        given = dict(zip(map(_as_sent, self._stand_ins), map(_as_sent, arguments), strict=True))
        compiler, query = copy(compiler), copy(template.query)
        compiler.connection = connections[DEFAULT_DB_ALIAS]
        compiler.as_sql = lambda: (sql, [given.get(each, each) for each in parameters])
        query.get_compiler = lambda *args, **kwargs: compiler
        rows: QuerySet[Any] = QuerySet(template.model, query, DEFAULT_DB_ALIAS)
        rows._fields = template._fields  # type: ignore[attr-defined]
        return list(template._iterable_class(rows))


def whether(make: Callable[Arguments, QuerySet[Any]]) -> Callable[Arguments, bool]:
    """A prepared `exists()`. Timed work runs every few seconds, and nearly always finds nothing to do."""

    @wraps(make)
    def first(*arguments: Arguments.args, **named: Arguments.kwargs) -> QuerySet[Any, int]:
        return make(*arguments, **named).order_by().values_list("pk", flat=True)[:1]

    prepared = Prepared(first)
    return lambda *arguments, **named: bool(prepared(*arguments, **named))
