"""The encoding of a text file: from its mark, its bytes or its dates, or else guessed."""

import codecs
import re

from amb.errors import InputError
from amb.series.stamps import parse
from amb.wording import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGN = rb"[\x80\x84-\x86\x91-\x97\xa3\xa5\xa7\xa9-\xab\xae\xb0-\xb5\xb7\xb9-\xbf\xd7]"  # such as € and ²
# In Latin script, accented letters stand among plain ones, and signs stand singly.
_LATIN = rb"(?<![\x80-\xff]{2})[%b]|" + rb"(?<![\x80-\xff])%b(?<![a-z].(?=[a-z]))(?![A-z]*[\x80-\xff])" % _SIGN
# The pages in which spreadsheets save, each with the bytes of its common characters. A heading has too few words for
# charset-normalizer alone, which takes rare characters of one script for another's.
_PAGES = {
    "cp1252": _LATIN % rb"\xc0-\xcf\xd1-\xdc\xdf-\xef\xf1-\xfc" + rb"|\x9cu|\x92|[\xa1\xab\xbb\xbf]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x87-\x98][\x40-\xfc]",
    "cp950": rb"[\xa1-\xc6][\x40-\xfe]",
    "euc_jp": rb"[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp1254": _LATIN % rb"\xc7\xd0\xd6\xdc-\xde\xe2\xe7\xf0\xf6\xfc-\xfe",
    "cp1250": _LATIN % rb"\x8a-\x8f\x9a-\x9f\xa3\xa5\xaa\xaf\xb3\xb9\xba\xbe-\xcf\xd1-\xdc\xdf-\xef\xf1-\xfe",
    "cp1251": rb"(?<![A-Za-z])[\xa8\xb2\xb3\xb8-\xff]",
    "cp1253": rb"(?<![A-Za-z])[\xa2\xb8-\xfe]",
    "cp1255": rb"(?<![A-Za-z])[\xe0-\xfa]",
    "cp1256": rb"(?<![A-Za-z])[\xc1-\xed]",
    "mac_roman": _LATIN % rb"\x80-\x9f\xa7",
    "cp850": _LATIN % rb"\x80-\xa5\xe1",
}
_WORD = re.compile(rb"[^\x00-\x20\x22,;]+")  # these bytes are part of no wider character


def find_encoding(data: bytes, given: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the encoding, and a note if it is a guess."""
    if given is not None:
        if not _decodes(data, given):
            raise InputError(f"It is not written in {given!r}. Give another encoding=, or leave it out.")
        return given, ()
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name, ()
    even, odd = data[0:2000:2], data[1:2000:2]
    if 2 * max(even.count(0), odd.count(0)) > len(even):
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be", ()
    if data.isascii() or data.startswith(codecs.BOM_UTF8) or _decodes(data, "utf-8"):
        return "utf-8-sig", ()
    start = next(re.finditer(rb"[\x80-\xff]", data)).start()
    found = _WORD.findall(data, max(start - 100, 0), start + 200_000)
    return _code_page([word for word in dict.fromkeys(found) if not word.isascii()][:300])


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), 1 << 20):
            decoder.decode(data[start : start + (1 << 20)])
    except UnicodeError:
        return False
    return True


def _code_page(words: list[bytes]) -> tuple[str, tuple[str, ...]]:
    """Keep the pages that spell the most dates, and then the most common words. charset-normalizer breaks a tie."""
    sample = b" ".join(words)

    def fit(page: str) -> tuple[int, int]:
        stamps = filter(None, map(parse, sample.decode(page, "replace").split(" ")))
        common = re.compile(rb"(?:[\x00-\x7f\xa0]|%b)*+" % _PAGES[page])
        return sum(stamp.parts == 12 or stamp.year > 0 for stamp in stamps), sum(
            bool(common.fullmatch(word)) for word in words
        )

    fits = {page: fit(page) for page in _PAGES if _decodes(sample, page)}
    pages = [page for page in fits if fits[page] == max(fits.values())]
    page, (dates, common) = pages[0], fits[pages[0]]
    if dates == len(words) or (page == "cp1252" and common == len(words)):
        return page, ()
    if len(pages) > 1 and page != "cp1254":  # whose few letters are a closer fit than cp1250's many
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False).best()
        page = guess.encoding if guess else page
    shown = quote(words[0].decode(page, "replace"))
    return page, (f"Its encoding was guessed to be {page}, which spells {shown}. If that is garbled, give encoding=.",)
