"""Bytes to text: the encoding is given, marked, or guessed from the letters of the words."""

import codecs
import itertools
import re
import unicodedata

from radioshed.data.tables import toml_table
from radioshed.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 300
_LONGEST_WORD = 40
_SIGNS = "°º±µ×§«»€£©\xa0\xad\u2013\u2014\u2018\u2019“”„…№"
_VOWELS = "aeiouyøæœ\u0131"
_USUAL, _RARE, _FOREIGN = 2.0, 1.0, -3.0


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and the assumption made if its encoding had to be guessed."""
    marked = next((code for mark, code in _MARKS.items() if content.startswith(mark)), None)
    known = encoding or marked or _evident_encoding(content)
    chosen = known or _likeliest_code_page(content)
    try:
        text = content.decode(chosen)
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeDecodeError):
            raise InputError(
                f'{name}: cannot be read as {chosen!r:.40}. Give an encoding like "cp1250".'
            ) from None
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, row {row}: not {chosen} text. Set the right encoding.") from None
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\r\r\n", "\n")
    if "\x00" in text:
        raise InputError(f"{name}: not a text table. Save it as CSV or xlsx.")
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    if known:
        return text, []
    words = (word.decode(chosen, "replace") for word in _foreign_words(content)[:3])
    return text, [
        f"{name} is not UTF-8. Its encoding was guessed as {chosen}, which gives "
        f"{', '.join(map(repr, words))}; set encoding if that is wrong."
    ]


def _evident_encoding(content: bytes) -> str | None:
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _foreign_words(content: bytes) -> list[bytes]:
    lines = (line for line in content.splitlines() if not line.isascii())
    words = (word for line in lines for word in _WORD.findall(line) if not word.isascii())
    distinct = dict.fromkeys(word[:_LONGEST_WORD] for word in itertools.islice(words, 20_000))
    return list(distinct)[:_MOST_WORDS]


def _likeliest_code_page(content: bytes) -> str:
    """General detectors need prose; a table has a few names, so each is held against alphabets."""
    words = _foreign_words(content)
    used = bytes(byte for byte in range(128, 256) if byte in content)
    scores = {}
    for page, alphabets in toml_table("code_pages").items():
        if "\ufffd" not in used.decode(page, "replace"):
            texts = [word.decode(page) for word in words]
            letters = "".join(c for text in texts for c in text if not c.isascii())
            fit = max(_fit(letters, alphabet) for alphabet in alphabets.values())
            scores[page] = fit - sum(map(_oddness, texts))
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 0:
        return best
    from charset_normalizer import from_bytes

    other = from_bytes(content).best() if len(words) > 10 else None
    return other.encoding if other else best


def _fit(letters: str, alphabet: str) -> float:
    usual, _, rare = alphabet.partition(" ")
    weights = dict.fromkeys(rare + rare.upper(), _RARE)
    weights |= dict.fromkeys(usual + usual.upper() + _SIGNS, _USUAL)
    return sum(weights.get(letter, _FOREIGN) for letter in letters)


def _oddness(word: str) -> float:
    """How unlike a word this is: mixed scripts, nothing but accents, or unspeakable."""
    letters = [c for c in word if c.isalpha() and c not in _SIGNS]
    plain = sum(c.isascii() for c in letters)
    foreign = len(letters) - plain
    oddness = 2.0 * sum(a.islower() and b.isupper() for a, b in itertools.pairwise(word))
    if any(c >= "\u0370" for c in letters):
        return oddness + (4.0 * foreign if plain else 0.0)
    if not plain and foreign > 1:
        return oddness + 2.0 * foreign
    is_vowel = [False, *(unaccented(c).lower()[:1] in _VOWELS for c in letters), False]
    for at, letter in enumerate(letters):
        before, this, after = is_vowel[at : at + 3]
        if not letter.isascii() and this == (before or after):
            oddness += 0.25 if this else 1.25
    return oddness
