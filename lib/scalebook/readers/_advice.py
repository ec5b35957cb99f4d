"""Pointing a message to the option that would help, if its reader has that option."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IN_A_CHAPTER = {
    "rename": "data_columns",
    "decimal": "data_decimal",
    "sheet": "data_sheet",
    "encoding": "data_encoding",
}
_offered: ContextVar[tuple[str, ...] | None] = ContextVar("offered", default=None)


def offer(option: str, sentence: str) -> str:
    """The sentence, with the option's name in its braces; nothing if the option is not offered."""
    if (offered := _offered.get()) is None:
        return " " + sentence.replace("{}", f"{_IN_A_CHAPTER[option]} ({option} in read_table)", 1)
    return " " + sentence.replace("{}", f"`{option}`", 1) if option in offered else ""


@contextmanager
def only_options(*options: str) -> Iterator[None]:
    """For a caller that has no `data_` parameters, and passes on just these keywords."""
    token = _offered.set(options)
    try:
        yield
    finally:
        _offered.reset(token)
