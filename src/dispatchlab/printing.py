"""Text from a user's files, made safe to show."""


def printable(text: str) -> str:
    """Control characters in a name would reach a terminal as commands, and no font draws them."""
    return "".join(c if c.isprintable() else "�" for c in text)
