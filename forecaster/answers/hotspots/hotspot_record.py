"""How the rankings of earlier releases fared against the fixes that came after them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from features.core.periods import Floats
from features.families.files.file_history import FileHistory
from features.families.files.file_predictors import past_fixes
from forecaster.scoring.capture import top_code, top_files

OWN, SIZE, PAST_FIXES = RANKINGS = ("hotspots", "size", "past_fixes")
#: Each measure, and how it is named in a sentence.
MEASURES = {"top_files": "top tenth of the files", "top_code": "top fifth of the code"}


class Trial(NamedTuple):
    """One earlier release, ranked on its own day.

    Attributes
    ----------
    release : str
    fixes : int
        Its field fixes so far.
    promised : float
        The share of the risk that was given to the top tenth of its files.
    top_files, top_code : dict of str to float
        For `hotspots`, `size` and `past_fixes`, the share of the fixes that fell in that ranking's top tenth of the
        files, and in its top fifth of the lines.
    """

    release: str
    fixes: int
    promised: float
    top_files: dict[str, float]
    top_code: dict[str, float]


@dataclass(frozen=True)
class HotspotRecord:
    """Real forecasts of earlier releases: each is scored only on fixes made after its ranking.

    Attributes
    ----------
    trials : tuple of Trial
        Oldest first.
    overall : Trial or None
        Over the fixes of them all.
    """

    trials: tuple[Trial, ...] = ()
    overall: Trial | None = None


def try_ranking(release: str, history: FileHistory, shares: Floats, fixes: Floats) -> Trial:
    """Score the shares given on a release's day, and the two plain rankings of that day."""
    lines, actual = history.files["lines"].to_numpy(), fixes / fixes.sum()
    risks = {OWN: shares, SIZE: lines, PAST_FIXES: past_fixes(history.fixes, len(lines))}
    return Trial(
        release,
        round(fixes.sum()),
        float(shares[top_files(shares, lines)].sum()),
        {name: float(actual[top_files(risk, lines)].sum()) for name, risk in risks.items()},
        {name: float(actual @ top_code(risk, lines)) for name, risk in risks.items()},
    )


def record_of(trials: Sequence[Trial]) -> HotspotRecord:
    """The trials with their mean, in which each fix counts alike."""
    if not (fixes := sum(trial.fixes for trial in trials)):
        return HotspotRecord()

    def mean(values: Iterable[float]) -> float:
        return sum(trial.fixes * value for trial, value in zip(trials, values, strict=True)) / fixes

    caught = ({name: mean(getattr(t, measure)[name] for t in trials) for name in RANKINGS} for measure in MEASURES)
    return HotspotRecord(tuple(trials), Trial("all", fixes, mean(trial.promised for trial in trials), *caught))


def rivals(trial: Trial, measure: str) -> list[str]:
    """The plain rankings that did at least as well."""
    caught = getattr(trial, measure)
    return [ranking for ranking in (SIZE, PAST_FIXES) if caught[ranking] >= caught[OWN] - 1e-9]


def verdicts(record: HotspotRecord) -> Iterator[str]:
    """A sentence for each measure on which a plain ranking has done as well over all."""
    for measure, words in MEASURES.items():
        if record.overall and (equals := rivals(record.overall, measure)):
            caught = getattr(record.overall, measure)
            others = " or ".join(f"{rival.replace('_', ' ')} ({caught[rival]:.0%})" for rival in equals)
            yield (
                f"On this project the ranking has been no better than ranking by {others}: its {words} held "
                f"{caught[OWN]:.0%} of the {record.overall.fixes:,} fixes."
            )
