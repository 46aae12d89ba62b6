"""Turn text in any usual encoding into UTF-8."""

import codecs
import re
from dataclasses import dataclass

from epivane.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SAMPLE_BYTES = 1024**2
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
# Text may hold a stray control character; random bytes hold about one in eleven.
_BINARY_SHARE = 0.02
_WORD = re.compile(rb"[A-Za-z\x80-\x9f\xa1-\xff]{2,}")
_CYRILLIC_PAGES = ("cp1251", "koi8_u", "cp866")
# Real text has a few odd words too, such as abbreviations.
_WORD_SHARE = 0.7


@dataclass(frozen=True)
class Text:
    utf8: bytes
    encoding: str
    guessed: bool = False


def decode(data: bytes, name: str, encoding: str | None = None) -> Text:
    declared = encoding or _declared(data)
    if declared is None:
        _refuse_binary(data, name)
        if data.isascii():
            return Text(data, "UTF-8")
        try:
            data.decode()
        except UnicodeDecodeError:
            if not _mostly_utf8(data):
                page = _code_page(data, name)
                return Text(_transcode(data, name, page), page, guessed=True)
        else:
            return Text(data, "UTF-8")
    utf8 = _transcode(data, name, declared or "UTF-8")
    _refuse_binary(utf8, name)
    return Text(utf8, declared or "UTF-8")


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte that goes with every digit and separator.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _refuse_binary(data: bytes, name: str) -> None:
    sample = data[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > _BINARY_SHARE * len(sample):
        raise InputError(f"{name} is a binary file, not a table; save it as CSV or Parquet.")


def _transcode(data: bytes, name: str, encoding: str) -> bytes:
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except LookupError:
        raise InputError(
            f"--encoding {encoding} is not a known text encoding; try utf-8, cp1251 or cp1252."
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: a character is not valid {encoding}; "
            "correct it, or name the file's encoding with --encoding."
        ) from None


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which any code page would garble."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * damaged


def _code_page(data: bytes, name: str) -> str:
    """Judge by the non-ASCII words alone, because a table's digits drown them out."""
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    words = sorted({word for word in _WORD.findall(lines[:_SAMPLE_BYTES]) if not word.isascii()})
    letters = b"".join(words)
    # Western words have an accent here and there; other scripts have no ASCII letter at all.
    if sum(byte > 127 for byte in letters) <= len(letters) / 2:
        return "cp1252" if _decodes(data, "cp1252") else "latin-1"
    matches = from_bytes(b" ".join(words), cp_isolation=list(_CYRILLIC_PAGES))
    plausible = {page for match in matches for page in match.could_be_from_charset}
    for page in sorted(_CYRILLIC_PAGES, key=lambda page: page not in plausible):
        spelled = [word.decode(page, "replace") for word in words]
        if sum(map(_is_word, spelled)) >= _WORD_SHARE * len(words):
            return page
    raise InputError(
        f"{name} is in an encoding that cannot be told from its text; "
        "name it with --encoding (such as gbk, cp932 or cp1253), or save the file as UTF-8."
    )


def _is_word(text: str) -> bool:
    """The wrong code page gives symbols, or capitals in the middle of words."""
    letters = text.strip("«»№")
    return letters.isalpha() and (letters.isupper() or letters[1:] == letters[1:].lower())


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
