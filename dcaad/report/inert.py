"""Text from the air or from files, made safe to print."""


def inert(text: str) -> str:
    """The text with everything unprintable spelt as an escape, so it cannot steer a terminal or forge a log line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode("ascii") for c in text)
