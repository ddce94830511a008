"""Bytes to text. A code page is taken only where it alone gives readable words."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise

from ierms_core.files.table import Unclear
from ierms_core.text import gettext as _

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 20
_PUNCTUATION = "\xa0°º•·–—‘’“”…«»®™×±µ²³½¼¾€§،؛؟"
_WORD = re.compile(rf"[^\x00-\x40\x5b-\x60\x7b-\x7f{_PUNCTUATION}]+")


def _in_script(word: str, script: str) -> bool:
    return all(unicodedata.name(letter, "").startswith(script) for letter in word)


def _western(word: str) -> bool:
    accented = sum(not letter.isascii() for letter in word)
    wrong_case = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    few = accented <= max(1, len(word) * 0.6)
    return word in ("£", "©") or (_in_script(word, "LATIN") and few and not wrong_case)


def _arabic(word: str) -> bool:
    # These two letters end a word; inside one they betray another code page.
    return _in_script(word, "ARABIC") and not re.search("[ةى].|[\u0671-\u06ff]", word)


def _cyrillic(word: str) -> bool:
    return _in_script(word, "CYRILLIC") and (word.islower() or word.istitle() or word.isupper())


_CODE_PAGES: dict[str, Callable[[str], bool]] = {
    "windows-1252": _western,
    "windows-1256": _arabic,
    "windows-1251": _cyrillic,
}


def decode(data: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and a note for the user where its code page was inferred."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if chosen := marked or encoding or _unmarked_utf16(data):
        return _decode_as(data, chosen), ""
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    fitting = [name for name, readable in _CODE_PAGES.items() if _fits(data, name, readable)]
    if len(fitting) != 1:
        raise Unclear(
            _(
                "Line %(line)s is not UTF-8, and the file does not show which code page it uses"
                "%(hint)s. Save it as UTF-8, or name its encoding."
            )
            % {"line": line, "hint": _hint(data)},
            "encoding",
        )
    note = _("The file is not UTF-8 and was read as %(encoding)s. Check names with accents.")
    return data.decode(fitting[0]), note % {"encoding": fitting[0]}


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # The error's own copy, since its position leaves out a byte-order mark.
        line = error.object[: error.start].decode(encoding, "ignore").count("\n") + 1
        message = _("Line %(line)s cannot be read as “%(encoding)s”. Mend it or name the encoding.")
        raise Unclear(message % {"line": line, "encoding": encoding}, "encoding") from error
    except (LookupError, ValueError) as error:
        message = _("The file cannot be read as “%(encoding)s”. Name its true encoding.")
        raise Unclear(message % {"encoding": encoding}, "encoding") from error


def _unmarked_utf16(data: bytes) -> str:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) < max(2, len(head) // 20) or min(even, odd) * 4 > max(even, odd):
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _fits(data: bytes, encoding: str, readable: Callable[[str], bool]) -> bool:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return False
    lines = "\n".join(line for line in text.split("\n") if not line.isascii())[:_SAMPLE]
    found = {word for word in _WORD.findall(lines) if not word.isascii()}
    if not found:
        # Only punctuation, which these code pages share.
        return encoding == "windows-1252"
    # A lone letter of another script is more likely a Western one, such as "à". And letters that
    # come only in pairs are as likely Korean or Chinese, which take two bytes each.
    runs = re.findall(r"[^\x00-\x7f]+", lines)
    paired = all(len(run) % 2 == 0 for run in runs)
    if encoding != "windows-1252" and (paired or all(len(word) == 1 for word in found)):
        return False
    # Western text has no long stretch of accented letters and signs with nothing plain between.
    if encoding == "windows-1252" and any(len(run) > 4 and _WORD.search(run) for run in runs):
        return False
    return sum(map(readable, found)) >= 0.9 * len(found)


def _hint(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # On a few words the library's guess is mostly wrong.
    if len(re.findall(rb"[\x80-\xff]", data[:_SAMPLE])) < 200:
        return ""
    best = from_bytes(data[:_SAMPLE]).best()
    return _(" (perhaps %(encoding)s)") % {"encoding": best.encoding} if best else ""
