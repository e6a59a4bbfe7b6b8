"""The apostrophe that stops a spreadsheet from running exported text as a formula."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def escape(text: str) -> str:
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unescape(text: str) -> str:
    guarded = text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS)
    return text[1:] if guarded else text
