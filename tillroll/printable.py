"""Makes words from a user or a device safe to show."""


def printable(text: str) -> str:
    """One line with no control characters, which could start a CUPS directive or drive a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def with_article(name: str) -> str:
    return f"{'an' if name[:1].lower() in 'aeiou' else 'a'} {name}"
