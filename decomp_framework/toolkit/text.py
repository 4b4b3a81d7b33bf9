"""Text for people: safe to show, and safe in a spreadsheet."""

__all__ = ["counted", "one_line", "printable", "spreadsheet_safe"]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal, or break XML or a font."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def one_line(text: object) -> str:
    """For quoting another library's error inside a message of ours."""
    return " ".join(str(text).split())


def spreadsheet_safe(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would run it, or would drop one that it has."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"
