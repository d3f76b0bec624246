"""Users' text, made safe for the many Streamlit elements that read Markdown."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit rewrites emoji codes, arrows and addresses even when they are escaped. An invisible
# word joiner inside each stops that.
_REWRITTEN = re.compile(
    r":(?=[\w+/-]+:)|:(?=//)|www(?=\.)|(?<=\w)@|(?<!\S)[<>~-](?=(?:->|[-=>])(?!\S))", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` exactly as it is."""
    line = " ".join(str(text).splitlines()).strip()
    return _PUNCTUATION.sub(r"\\\1", _REWRITTEN.sub(rf"\g<0>{_WORD_JOINER}", line))
