"""Messages for a name that is not among the valid ones."""

import difflib
from collections.abc import Iterable


def nearest(name: str, valid: Iterable[str]) -> list[str]:
    """Up to three valid names that resemble `name` or contain it."""
    lowered = {choice.lower(): choice for choice in valid}
    wanted = name.lower()
    found = difflib.get_close_matches(wanted, lowered, cutoff=0.6)
    found += [choice for choice in lowered if len(wanted) > 2 and wanted in choice]
    return [lowered[choice] for choice in dict.fromkeys(found)][:3]


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest names or else all of them."""
    choices = list(valid)
    if suggestions := nearest(name, choices):
        return f"Unknown {kind} {name!r}. Did you mean {' or '.join(suggestions)}?"
    return f"Unknown {kind} {name!r}. The valid names are: {', '.join(choices)}."
