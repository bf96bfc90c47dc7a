"""For the few queries on the busiest paths. Django takes several times longer to build one than to run it.

This leans on Django's compiler, which is not a public interface. tests/edstatus/core/test_prepared.py holds it to
the ORM's own results.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property, wraps
from inspect import signature
from typing import Any, Generic, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import DateTimeField, QuerySet, Value
from django.db.models.functions import Cast

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")


def moment(iso: str) -> Cast:
    """Lets a prepared query filter by a time, which its caller gives with `isoformat()`. SQLite rounds it to 1 ms."""
    return Cast(Value(iso), DateTimeField())


class Prepared(Generic[Arguments, Row]):
    """Decorates a function that gives a queryset, and runs it once. Each call then gives the rows as they are now.

    The function may only filter by its arguments, each an `int` or a `str`, and must not read the clock.
    """

    def __init__(self, make: Callable[Arguments, QuerySet[Any, Row]]) -> None:
        self._make: Callable[..., Any] = make
        kinds = [each.annotation for each in signature(make).parameters.values()]
        self._stand_ins = [kind(31_001 + n) for n, kind in enumerate(kinds)]  # fits the smallest column

    @cached_property
    def _compiled(self) -> tuple[Any, Any, str, tuple[object, ...]]:
        rows = self._make(*self._stand_ins)
        compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        return rows, compiler, *compiler.as_sql()

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> list[Row]:
        template, compiler, sql, parameters = self._compiled
        given = dict(zip(self._stand_ins, arguments, strict=True))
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
