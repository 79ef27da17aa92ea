"""A column's header: its words, its unit of time, and any scale that it puts on the numbers below."""

import re
from dataclasses import dataclass
from functools import lru_cache

from relia_xl.cells.names import name_key
from relia_xl.core.errors import InputError, quote

_UNITS = {
    "seconds": "s sec secs second seconds",
    "milliseconds": "ms millisecond milliseconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours hourly",
    "days": "d day days daily",
    "weeks": "wk wks week weeks weekly",
    "months": "mo month months monthly",
    "years": "y yr yrs year years yearly annum annual",
    "cycles": "cycle cycles",
    "km": "km kilometre kilometres kilometer kilometers",
    "miles": "mi mile miles",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_UNIT_WORD = "|".join(sorted(_UNIT_OF, key=len, reverse=True))
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_UNIT_SUFFIX = re.compile(rf"(?:(?:\s(?:in|per)\s|[\s,/]+(?:1\s?/)?)\s?(?:{_UNIT_WORD})(?:\^?-1|⁻¹)?|\s?%)$")
_PER_AMOUNT = re.compile(r"(?:\sper\s|/).*")
_SCALE = re.compile(
    r"\b(?:hundred|thousand|million|billion)s?\b|\b(?:fits?|fpmh|fpbh|ppm|ppb|[kmg](?:h|hrs?|hours|cycles))\b|‰"
    r"|\b(?:kilo|mega|giga) ?-?(?:hour|cycle|rev)"
    r"|(?:\bper|/|×|\*|(?<=[\s(\[])x)\s?(?:[2-9]|1[0-9,. ]*[0-9]|1?[kmg]\b(?=.))"
    r"|(?<![a-z0-9])(?:1?e[+-]?[0-9]|10\s?(?:\^|\*\*|-[0-9]|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])|1[, .']?000|'?000s?\b)"
)
# Narrower than a header's, since a title may well say "Results at 1000 h" or "Weibull fit".
_SCALE_IN_TITLE = re.compile(
    r"(?i:\bper\s+(?:an? |one )?(?:hundred|thousand|million|billion|1(?:[, .']?0){2,}|10\W?[-^*⁰¹²³⁴⁵⁶⁷⁸⁹]|1e\d)"
    r"|(?:\bin |\()(?:thousands|millions|'?000s|percent|%|fits\b)|(?:\bx|×)\s?(?:10\s?[-^⁻³⁶⁹]|1e|1,?000)"
    r"|\b(?:fpmh|fpbh)\b)|(?:\bin |\()FIT\b"
)


def refuse_scaled_title(title: str, name: str) -> None:
    if _SCALE_IN_TITLE.search(title[:1000]):
        raise InputError(
            f"{name} has the title {quote(title)}, which scales its numbers, and units are never converted: "
            "give plain values (5 per 1000 h as 0.005), and leave that title out of the range"
        )


def _unit_in(asides: list[str], words: str) -> str | None:
    spelled_out = [word for word in words.split() if len(word) > 3 or word in ("hr", "hrs", "km")]
    return next(filter(None, map(_UNIT_OF.get, asides + spelled_out)), None)


@dataclass(frozen=True)
class Header:
    """`words` is the header in lower case, without units or punctuation: "Time_to_failure (h)" is "time to failure"."""

    text: str
    words: str
    unit: str | None
    scaled: bool
    percent: bool

    @staticmethod
    @lru_cache(maxsize=1024)
    def of(text: str) -> "Header":
        plain = name_key(text[:200].replace("_", " "))
        if plain.isascii() and plain.isalnum():
            return Header(text, plain, _unit_in([], plain), bool(_SCALE.search(plain)), "percent" in plain)
        # "Failure(s)" is a plural, not a time in seconds.
        plain = re.sub(r"\b(failure|suspension|input|unit|item|component|mode)\(s\)", r"\1s", plain)
        bare = " ".join(_BRACKETED.sub(" ", plain).split()).rstrip(":.?")
        scaled = bool(_SCALE.search(plain))
        suffix = _UNIT_SUFFIX.search(bare)
        if scaled and (per := _PER_AMOUNT.search(bare) or _SCALE.search(bare)) and per.start():
            suffix = per
        words = " ".join(re.findall(r"\w+|#", bare[: suffix.start()] if suffix else bare))
        asides = re.findall(r"[^\W\d]+", " ".join([*_BRACKETED.findall(plain), suffix[0] if suffix else ""]))
        return Header(text, words, _unit_in(asides, words), scaled, "%" in plain or "percent" in plain)

    @staticmethod
    def of_unit(text: str) -> "Header":
        """A unit written by itself in a cell, read as it would be in a header's brackets."""
        return Header.of(f"value ({text})")

    def refuse_scale(self, name: str) -> None:
        """Units are never converted, so numbers under a scaled header would be read wrong."""
        if self.scaled or self.percent:
            raise InputError(
                f"{name} has the scaled header {quote(self.text)}, and units are never converted: "
                "give plain values (2% as 0.02, 5 per 1000 h as 0.005) under a header with no scale"
            )
