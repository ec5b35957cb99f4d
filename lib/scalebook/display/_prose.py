"""Prose with computed numbers in it."""

import math
import re
import textwrap

from scalebook.display._output import emit


def say(markdown: str) -> None:
    """Show Markdown. Pass a user's own words through `as_text` first."""
    text = textwrap.dedent(markdown).strip()
    # Python formats negative numbers with a hyphen; change it outside maths and code.
    text = re.sub(r"(?<![^\s(])-(?=\d)(?=(?:[^$`]|\$[^$]*\$|`[^`]*`)*\Z)", "−", text)
    emit({"text/markdown": text, "text/plain": text})


def as_text(value: object) -> str:
    """Markdown that shows the value literally: no tags, links, emphasis or maths."""
    escaped = re.sub(r"[^\w ]|_", lambda match: f"&#{ord(match[0])};", str(value))
    return f'<span class="mathjax_ignore tex2jax_ignore">{escaped}</span>'


def upper_bound(error: float, floor: float = 1e-9) -> str:
    """The power of ten just above an error, and at least `floor`, such as "10⁻⁹".

    The digits of a rounding error differ between machines; this bound does not.
    """
    return power_of_ten(math.ceil(math.log10(max(abs(error), floor)) - 1e-9))


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
