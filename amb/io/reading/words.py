"""What each distinct text of a file can mean: nothing, a missing mark, or a number under either decimal mark.

A large file repeats most of its cells, so this is worked out once for each text, and by polars.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

# Put before a number that the file stores as a number, so that no decimal mark is sought in it.
TYPED = "\0"

_MISSING = (
    r"(?i)^(?:[.:…·_*/?–—−-]+|x|#?n\.?/?[ad]\.?|n\.?[cs]\.?|n\.?v\.?t\.?|k\.?a\.?|nan|nat|null|none|<na>|"
    r"missing|not available|\.[a-z]|#[¡¿]?[\pL/0]+[!?]|#n/a n/a|#nv|[(\[](?:[cdsuwxz]|n/?[ad]|-+)[)\]]|"
    r"(?::|\.\.+) ?(?:[a-z@]{1,3}|\([a-z]{1,3}\)))$"
)
# A flag stands apart from its number. Only p, r, E and marks may touch it: 12k and 1O4 are not numbers.
_FLAG = (
    r"(?: (?i:[a-fimnprsuvz]|[bcdefiprsuvz][cdefiprsuvz]{1,2})| ?[(\[](?:[A-Za-z,]{1,4}|[0-9])[)\]]|"
    r" ?[(\[](?i:note) ?[0-9]+[)\]]| [0-9a-z]\)| ?[*#†‡§¹²³⁴ᵃᵇᵖʳᵉ]+|[pPrRE]|"
    r" [(\[]?(?i:prov(?:isional)?|prel(?:im(?:inary)?)?|rev(?:ised)?|est(?:imated?)?|forecast)\.?[)\]]?)$"
)
_FLAG_BEFORE = r"^(?:[(\[][A-Za-z][)\]] ?|[pre] )"
_CURRENCY = r"(?:[A-Z]{1,2}\$|\p{Sc}|(?i:kr|zł|kč)\.?|[円元원]|USD|EUR|GBP|CHF|JPY)"
_UNIT = rf"^([+-]?)(?:{_CURRENCY}|R[sp]\.?) ?| ?(?:%|{_CURRENCY})$"
_SIGN_IN_WORDS = r" [DC][Rr]$"  # debit and credit: which is negative depends on whose books they are
# What says how large a number is meant to be. b and m are also flags.
_SCALE = rf"(%|{_CURRENCY}| [BbMm]$)"
# Thousands, millions and billions, as in 51.25K. Without decimals, 3M may be a maturity.
_ABBREVIATED = r"^([+-]?[0-9]+[.,][0-9]+)([kKMB])$"
_EXPONENTS = {"k": "e3", "K": "e3", "M": "e6", "B": "e9"}
# Full-width characters. A triangle is a minus sign in Japan.
_WIDE = dict(zip("０１２３４５６７８９．，－＋％▲△", "0123456789.,-+%--", strict=True))
_YEAR = r"(?:^|[^0-9])[0-9]{4}(?:[^0-9]|$)|[0-9元] ?年|^[SHR][0-9]+\.[0-9]"
_SHORT_YEAR = r"^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}|^[0-9]{2}[-/][0-9]{2}$|\pL.*[0-9]{2}$|^[0-9]{2,3}[ -]?\pL"


def _number(text: pl.Expr, decimal: str) -> pl.Expr:
    """Return the value of each text under this decimal mark, or null if it is then no number."""
    point, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+|[1-9][0-9]?(?:{other}[0-9]{{2}})+{other}[0-9]{{3}}"
    pattern = rf"^[+-]?(?:(?:[0-9]+|{grouped})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eEdD][+-]?[0-9]+)?$"
    plain = text.str.replace_all(rf"[{other} '’]", "").str.replace(",", ".").str.replace("[dD]([+-])", "e$1")
    return pl.when(text.str.contains(pattern)).then(plain.cast(pl.Float64, strict=False))


def tidy(raw: pl.Series) -> pl.Series:
    """Trim the cells, make all spaces alike, and undo the ways of keeping a cell as text in a spreadsheet."""
    text = raw.fill_null("")
    untidy = text.str.contains(r"[^ -~\x00]|^[ '=\x22]| $|  ").arg_true()
    if untidy.is_empty():
        return text
    spaced = text.gather(untidy).str.replace_all(r"[\s\u200b\ufeff\x1a]+", " ").str.strip_chars().str.normalize()
    bare = spaced.str.replace(r'^=?"([^"]*)"$', "$1").str.replace(r"^' ?([=+@0-9-])", "$1")
    return text.scatter(untidy, bare.str.strip_chars())


class Words:
    """The distinct texts of a file, with an array for each of their properties. Word 0 is the empty cell."""

    def __init__(self, marked: pl.Series) -> None:
        typed = marked.str.starts_with(TYPED)
        text = (marked.str.strip_prefix(TYPED) if typed.any() else marked).rechunk()
        self.text = text
        # The value if the decimal mark is a point, and if it is a comma; NaN where it then is no number.
        self.point = text.cast(pl.Float64, strict=False).to_numpy(writable=True)
        self.plain = np.isfinite(self.point)
        self.comma = np.where((typed | ~text.str.contains(".", literal=True)).to_numpy(), self.point, np.nan)
        self.missing = np.zeros(len(text), bool)
        self.flagged = np.zeros(len(text), bool)
        self.scale = np.zeros(len(text), np.uint8)  # which of `scales` a number is written with
        self.scales = [""]
        self.datelike = np.zeros(len(text), bool)  # by a cheap first test, for dates not written as numbers

        two_ways = ~typed & text.str.contains(r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$")
        rest = np.flatnonzero(~self.plain | two_ways.to_numpy())
        for start in range(0, len(rest), 500_000):
            self._classify(rest[start : start + 500_000])
        self.datelike |= text.str.contains(r"^[01]?[0-9]\.(?:19|20)[0-9]{2}$").to_numpy()  # 06.1990
        self.point[np.isinf(self.point)] = np.nan
        self.comma[np.isinf(self.comma)] = np.nan
        self.number = ~(np.isnan(self.point) & np.isnan(self.comma))
        self.other = ~self.number & ~self.missing  # text
        self.other[0] = False

    def _classify(self, codes: NDArray[np.intp]) -> None:
        """Fill in the properties of words that are no plain numbers."""
        text = pl.col("text")
        priced = text.str.replace(_SIGN_IN_WORDS, "?").str.replace_all(_UNIT, "$1")
        unflagged = priced.str.replace(_FLAG, "").str.replace(_FLAG_BEFORE, "")
        bare = unflagged.str.replace("^[−–‐‑-] ?", "-").str.replace_all(_UNIT, "$1")
        is_abbreviated = text.str.contains(_ABBREVIATED)
        bare = pl.when(is_abbreviated).then(text.str.replace_many(_EXPONENTS)).otherwise(bare)
        scale = pl.when(is_abbreviated).then(pl.lit("K")).otherwise(text.str.extract(_SCALE))
        found = (
            pl.DataFrame({"text": self.text.gather(codes).str.replace_many(_WIDE)})
            .with_columns(bare=bare, flagged=unflagged != priced)
            .select(
                "flagged",
                point=_number(pl.col("bare"), "."),
                comma=_number(pl.col("bare"), ","),
                scale=scale.str.strip_chars(" .").fill_null(""),
                missing=text.str.contains(_MISSING),
                datelike=text.str.contains(f"{_YEAR}|{_SHORT_YEAR}") & (text.str.len_chars() < 200),
            )
        )
        self.point[codes] = found["point"].to_numpy()
        self.comma[codes] = found["comma"].to_numpy()
        self.missing[codes] = found["missing"].to_numpy()
        self.flagged[codes] = found["flagged"].to_numpy()
        scales = found["scale"].set(found["point"].is_null() & found["comma"].is_null(), "")
        self.scales += sorted(set(scales.unique()) - set(self.scales))
        self.scale[codes] = np.minimum(scales.cast(pl.Enum(self.scales)).to_physical().to_numpy(), 255)
        decimal_comma = found["comma"].is_not_null() & ~found["flagged"]
        self.datelike[codes] = (found["datelike"] & ~decimal_comma).to_numpy()

    def __getitem__(self, code: int | np.integer) -> str:
        return self.text[int(code)]

    def of(self, codes: NDArray[np.integer]) -> list[str]:
        """Return the texts of some words."""
        return self.text.gather(codes).to_list()
