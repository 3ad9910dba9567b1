"""Bytes to text, for every file that a user writes. chardet finds the encoding."""

import re
import unicodedata

from radioshed.errors import InputError

# chardet can take Cyrillic among many numbers for Thai, and the µ of dBµV/m for ISO 8859-16.
_NEVER_GUESSED = ("cp874", "tis-620", "iso8859-16", "utf-7")
_NOT_TEXT = "not a text file. Save it as UTF-8 text, or a table as CSV or xlsx."
_PLAIN_ASCII = re.compile(rb"[\t\n\r -~]*")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f]){0,20}")


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def encoding_of(content: bytes, name: str) -> str:
    """The name of Python's codec for a file, or for its start. ASCII is given as UTF-8."""
    if _PLAIN_ASCII.fullmatch(content):  # chardet takes 0.1 s to start
        return "utf-8"
    import chardet

    found = chardet.detect(
        content.removesuffix(b"\x1a"),  # DOS ends a file with it
        max_bytes=len(content) + 1,  # the first accent may be in the last row
        compat_names=False,
        exclude_encodings=_NEVER_GUESSED,
        prefer_superset=False,  # or ASCII would be given as cp1252
    )["encoding"]
    if found is None:
        raise InputError(f"{name}: {_NOT_TEXT}")
    return "utf-8" if found == "ascii" else found


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """As `decode_verbatim`, with each accented letter as one character, so that names compare."""
    text, assumptions = decode_verbatim(content, name, encoding)
    return unicodedata.normalize("NFC", text), assumptions


def decode_verbatim(
    content: bytes, name: str, encoding: str | None = None
) -> tuple[str, list[str]]:
    """The text with plain line ends, and the assumption made if its encoding had to be guessed."""
    chosen = encoding or encoding_of(content, name)
    try:
        text = content.decode(chosen)
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, row {row}: not {chosen} text. Set encoding, or save the file as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f'{name}: cannot be read as {chosen!r:.40}. Give an encoding like "cp1250".'
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\r\r\n", "\n")
    if "\x00" in text:
        raise InputError(f"{name}: {_NOT_TEXT}")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if encoding or chosen.startswith("utf"):
        return text, []
    lines = [line for line in text.split("\n") if not line.isascii()][:100]
    words = list(dict.fromkeys(_FOREIGN_WORD.findall("\n".join(lines))))[:3]
    return text, [
        f"{name} is not UTF-8. Its encoding was guessed as {chosen}, which gives "
        f"{', '.join(map(repr, words))}; if that is wrong, set encoding or save the file as UTF-8."
    ]
