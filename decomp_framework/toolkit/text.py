"""Text for people: safe to show, and safe in a spreadsheet."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal, or break XML or a font."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def one_line(text: object) -> str:
    """For quoting another library's error inside a message of ours."""
    return " ".join(str(text).split())


def defused(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would run it, or would drop one that it has."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
