"""Text and numbers as HTML. Whatever comes from a model or a plugin is escaped here."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterable
from numbers import Real

from decomp_framework.toolkit.text import printable

_QUOTED = re.compile(r"`([^`]+)`")


def plain(text: object) -> str:
    """Anything as text."""
    return html.escape(printable(str(text)))


def prose(text: object) -> str:
    """A message, with the names that it quotes in backticks set as code."""
    return _QUOTED.sub(r"<code>\1</code>", plain(str(text).replace("\n", " ")))


def per_view(parts: Iterable[str], tag: str = "span") -> str:
    """HTML for the result and for each alternative. The page shows that of the one in view."""
    return "".join(
        f'<{tag} data-view="{view}"{" hidden" if view else ""}>{part}</{tag}>'
        for view, part in enumerate(parts)
    )


def finite(value: object) -> float | None:
    """The value if it is a finite number."""
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


def number(value: object, digits: int = 8) -> str:
    """A number for people, or a dash."""
    if not isinstance(value, Real) or math.isnan(value):
        return "—"
    return f"{float(value) + 0.0:,.{digits}g}".replace("inf", "∞")


def percent(share: object) -> str:
    """A share for people, or a dash."""
    value = finite(share)
    return number(None) if value is None else f"{value:.1%}"
