"""Text that can be written to any file or page."""


def encodable(text: str) -> str:
    """The text with a replacement mark for each half of an emoji, or stray byte of a file name. UTF-8 has neither."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
