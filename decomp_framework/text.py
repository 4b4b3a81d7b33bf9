"""Text from users' files, made safe to show."""


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal, or break XML or a font."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
