"""Month names in the languages that trackers are translated into."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache

from features.reading.names import fold

_ENGLISH = "january february march april may june july august september october november december"
_LOCALES = (
    "de fr es pt it nl ru pl cs sk sv da nb fi is et hu ro tr uk bg el ca gl eu hr sl sr sr_Latn lt lv id ms he ar "
    "zh zh_Hant de_AT"
)
_OLDER_SPELLINGS = {"de": {"mrz": 3, "maerz": 3}, "es": {"set": 9, "setiembre": 9}}
_SHORTEST_ABBREVIATION = 3


def month_words(dates: Collection[Sequence[str]]) -> dict[str, int]:
    """Folded word -> month, in the language that explains most of the `dates`, each given as its words.

    The language is chosen for the column as a whole, since "listopad" is November in Polish and October in Croatian.
    """
    months: dict[str, int] = {}
    unexplained = set(map(tuple, dates))
    while unexplained:  # more than once only where files in several languages were joined
        best: tuple[dict[str, int], set[tuple[str, ...]]] = ({}, set())
        for locale in ("en", *_LOCALES.split()):
            names = _months_of(locale)
            explained = {date for date in unexplained if not names.keys().isdisjoint(date)}
            if len(explained) > len(best[1]):
                best = names, explained
            if explained == unexplained:
                break
        if not best[1]:
            break
        months = best[0] | months
        unexplained -= best[1]
    return months


def is_month(word: str) -> bool:
    """Whether a word names a month in any known language."""
    return bool(month_words([[fold(word)]]))


@cache
def _months_of(locale: str) -> dict[str, int]:
    if locale == "en":
        return _abbreviations(enumerate(_ENGLISH.split(), 1))

    from babel import Locale

    forms = Locale.parse(locale).months
    names = [
        (month, fold(name.removeprefix("de ").removeprefix("d’")))
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for month, name in forms[context][width].items()
    ]
    return _abbreviations(names) | {name: month for month, name in names} | _OLDER_SPELLINGS.get(locale, {})


def _abbreviations(names: Iterable[tuple[int, str]]) -> dict[str, int]:
    """Every start of a name that belongs to only one month."""
    meanings: dict[str, set[int]] = {}
    for month, name in names:
        for length in range(_SHORTEST_ABBREVIATION, len(name) + 1):
            meanings.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in meanings.items() if len(months) == 1}
