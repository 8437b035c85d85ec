"""Chooses, of the numbers in each report's text, those that are the project's version.

Reports are read in order of date. Each field and each name earns trust as its numbers follow the project's releases,
and a report is read by the trust earned before it, so that nothing later can change how it is read.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from features.core.versions import ReleaseIndex
from features.sources.trackers.stated import context as around
from features.sources.trackers.stated.claims import NAMELESS, Claim, Trust
from features.sources.trackers.stated.excerpt import NUMBER, TAIL
from features.sources.trackers.stated.following import ALIEN, COMING, CURRENT, OLD, UNLISTED, Shipped

#: Answers that name no release: the newest one, and code not yet released.
LATEST, DEVELOPMENT = "latest", "development"
#: Stands for the field, where a version was read from a title, a sentence or a log.
IN_TEXT = "the text"

#: A number is taken if its trust times its fit reaches this.
_LEAST_SCORE = 0.35
#: From the first trust on, a field counts as the project's; from the second, its answer is taken as it stands.
_TRUSTED, _SURE = 0.6, 0.8
_FIELD_BONUS = 1.3
_BARE_PENALTY = 0.8
#: What a number of each fit teaches about its source. An old line is often some other software's version too.
_LESSON = {CURRENT: 1.0, COMING: 1.0, OLD: 0.5, UNLISTED: 0.5, ALIEN: 0.0}
#: Weighing every number is costly, so ever fewer reports teach: all at first, and half as many after each so many.
_LESSONS_PER_STEP = 60
_MOST_LESSONS = 10
_MOST_REPEATS = 2
_MOST_SURE_FIELDS = 3
_NEAR = 60  # characters

_VERSION = rf"v?(\d{{1,4}}\.{TAIL})"
_PLAIN_ANSWER = re.compile(rf"[\s:*`]*+{_VERSION}[` \r]*+(?:\n\r?\n|\n?\Z)")
_SHORT_ANSWER = re.compile(r"[\s:*`]*+[^\n]{1,200}+(?=\n\r?\n|\n?\Z)")
_NEXT_IN_LIST = re.compile(
    r"(?:[ ,;/\\&|()`+~–-]|\.\.+|\r?\n[-*] |"
    r"\b(?:I|and|or|to|through|but|also|tested|tried|same|happens|reproduc\w+|with|on|in)\b){1,16}+" + _VERSION
)
#: A build of the main branch is often numbered as the last release with a patch that none reaches, such as 3.4.99.
_PAST_RELEASE = re.compile(r"\d+\.\d+\.99(?!\d)[^;]*")
_MORE_ON_LINE = re.compile(r"[^\n\d]{1,20}+\d++\.\d")
_UNDOTTED = re.compile(
    r"ersion(?:[^\n\d:|]{0,60}+[:|\r\n]|(?= ))[\s*_`|\"']{1,12}+(?:[\w-]{1,20} ){0,2}?"
    r"(?i:(main|master|trunk|nightly|9+-snapshot)|((?:latest|newest)(?! (?:main|master|trunk|nightly)))|"
    r"v?(\d{4}-\d\d(?:-\d\d)?|\d{1,4}(?=[ `*|\r]*+(?:\n|\Z))))(?![.-]?\w)"
)


class Stated(NamedTuple):
    """What a report says that it is about: versions joined by ";", or `LATEST` or `DEVELOPMENT`, and in which field."""

    versions: str = ""
    field: str = ""


class _Candidate(NamedTuple):
    score: float
    versions: list[str]
    claim: Claim
    in_field: bool


class Reader:
    """Reads one project's reports, oldest first.

    `projects` are its names, such as "owner/name". `fields`, if any, are the only headings and labels that are read.
    """

    def __init__(self, index: ReleaseIndex, projects: Iterable[str] = (), fields: Iterable[str] = ()) -> None:
        self._shipped = Shipped(index)
        self._trust = Trust(projects)
        self._chosen = {around.field_name(field) for field in fields}
        self._sure: dict[str, Claim] = {}  # by heading or label as written, the newest first
        self._lessons = self._since_lesson = 0
        # A number that fits no release is weighed only after one of these. They lack the first letter, for either case.
        names = [*self._trust.names(), *(max(field.split(), key=len) for field in self._chosen if field)]
        signs = sorted({re.escape(name[1:7]) for name in names if name[2:]}) or ["ersion"]
        self._near_name = re.compile("|".join(signs)).search
        self._near_name_or_label = re.compile("|".join([*signs, "ersion"])).search

    def read(self, text: str, day: date) -> Stated:
        """What the excerpt of a report of this day states."""
        self._shipped.move_to(day)
        stated = self._sure_answer(text) or self._search(text)
        is_past_release = ".99" in stated.versions and _PAST_RELEASE.fullmatch(stated.versions)
        return stated._replace(versions=DEVELOPMENT) if is_past_release else stated

    def _sure_answer(self, text: str) -> Stated | None:
        """A sure field's answer, where that names a known version. Most forms do, which spares reading the rest."""
        for written, claim in self._sure.items():
            at = text.rfind(written)
            if at < 0 or text[(line := text.rfind("\n", 0, at)) : at].strip(around.MARKUP + "\n"):
                continue
            if not self._is_sure(claim):
                continue
            if answer := _PLAIN_ANSWER.match(text, at + len(written)):
                fit = self._shipped.fit(answer[1])
                if fit >= OLD:
                    self._trust.learn({claim.owner.key: _LESSON[fit]} if self._shipped.any else {})
                    return Stated(answer[1], around.shown(written))
            elif answer := _SHORT_ANSWER.match(text, at + len(written)):
                found = self._dotted(f"\n…{text[line : answer.end()]}", None)
                if (first := next(found, None)) and first.in_field and first.score >= _SURE:
                    return Stated(";".join(first.versions), around.shown(written))
        return None

    def _search(self, text: str) -> Stated:
        self._since_lesson += 1
        teaches = self._shipped.any and self._since_lesson >= 2 ** min(self._lessons // _LESSONS_PER_STEP, 5)
        lessons: dict[str, float] = {}
        candidates = list(self._dotted(text, lessons if teaches else None))
        if not any(candidate.in_field for candidate in candidates):
            candidates += self._undotted(text)
        if lessons:
            self._trust.learn(lessons)
            self._lessons, self._since_lesson = self._lessons + 1, 0
        if not candidates:
            return Stated()
        best = max(candidates, key=lambda candidate: candidate.score)
        self._remember(best)
        return Stated(";".join(best.versions), around.shown(best.claim.written) if best.in_field else IN_TEXT)

    def _dotted(self, text: str, lessons: dict[str, float] | None) -> Iterator[_Candidate]:
        fit_of, majors, is_dated = self._shipped.fit, self._shipped.majors, self._shipped.any
        near = self._near_name if is_dated else self._near_name_or_label
        repeats: dict[str, int] = {}
        end = 0
        for found in NUMBER.finditer(text):
            start = found.start(found.lastindex or 0)
            if start < end:
                continue
            end = found.end()
            version = text[start:end]
            fit = fit_of(version) if majors is None or text[start : found.start()] in majors else ALIEN
            is_possible = (fit and is_dated) or near(text, start - _NEAR, start)
            if not is_possible and (lessons is None or len(lessons) > _MOST_LESSONS or version in repeats):
                continue
            repeats[version] = repeats.get(version, 0) + 1
            is_short = version.replace(".", "", 1).isdigit()
            is_doubtful = repeats[version] > _MOST_REPEATS or (is_short and _is_amount(version))
            if is_doubtful and text.find("ersion", max(start - _NEAR, 0), start) < 0:
                continue
            if is_short and around.is_measure_by(text, end):
                continue
            context = around.context_of(text, start)
            if (
                not context.owner
                and (context.label or context.heading)
                and (after := around.owner_after(text, end))
                and self._trust.knows(after)
            ):
                context = context._replace(owner=after)
            claim = self._trust.claim(context)
            if lessons is not None:
                for source in filter(None, (claim.field, claim.owner)):
                    lessons[source.key] = max(lessons.get(source.key, 0.0), _LESSON[fit])
            if not is_possible or context.is_sound or around.is_sound_by(text, end):
                continue
            is_bare = is_short and not (context.owner or context.is_version)
            if is_bare and not (context.is_led_up_to or claim.field) and start > text.find("\n", 1):
                continue
            versions, end = self._list(text, version, end)
            fit = max(map(fit_of, versions))
            if fit < COMING and claim.field and _MORE_ON_LINE.match(text, end):
                claim = claim._replace(is_shared=True)
            if candidate := self._rated(versions, claim, fit, is_bare):
                yield candidate

    def _list(self, text: str, first: str, end: int) -> tuple[list[str], int]:
        """A version with those that are listed after it as affected too, and where the list ends."""
        versions = {first: None}
        while (more := _NEXT_IN_LIST.match(text, end)) and self._shipped.fit(more[1]) >= OLD:
            if (after := around.owner_after(text, more.end())) and self._trust.knows(after):
                break
            end = more.end()
            if not around.is_sound_by(text, end):
                versions[more[1]] = None
        return list(versions), end

    def _undotted(self, text: str) -> Iterator[_Candidate]:
        """Answers such as "main", "latest" and "115", which count only in the project's own field."""
        for found in _UNDOTTED.finditer(text):
            group = found.lastindex or 0
            version = (DEVELOPMENT, LATEST, found[group])[group - 1]
            fit = OLD if version in (DEVELOPMENT, LATEST) else self._shipped.fit(version)
            if fit < OLD or (context := around.context_of(text, found.start(group))).is_sound:
                continue
            if (candidate := self._rated([version], self._trust.claim(context), fit, False)) and candidate.in_field:
                yield candidate

    def _rated(self, versions: list[str], claim: Claim, fit: float, is_bare: bool) -> _Candidate | None:
        trust = self._trust.of(claim.owner)
        field_trust = self._trust.of(claim.field) if claim.field else 0.0
        if self._chosen:
            if around.field_name(claim.written) not in self._chosen:
                return None
            field_trust, trust = 1.0, trust if claim.is_shared else 1.0
        in_field = field_trust >= _TRUSTED
        if not fit:
            # Only a sure source may name a line out of turn, and in a sentence only as a build ahead of a release.
            is_early = versions[0].strip("0123456789.") and self._shipped.is_ahead(versions[0])
            if trust < _SURE or not (in_field or is_early):
                return None
        elif not self._shipped.any and trust < NAMELESS:
            return None
        if not in_field:
            score = trust * (fit or UNLISTED) * (_BARE_PENALTY if is_bare else 1)
        elif not claim.is_shared:
            score = trust * (CURRENT if fit else UNLISTED) * _FIELD_BONUS
        elif trust >= _SURE:
            score = trust * (fit * _FIELD_BONUS if fit >= COMING else fit or UNLISTED)
        else:  # a doubtful name in the project's field will do, where there is nothing better
            score = max(
                trust * fit, (2 * trust + field_trust) / 3 * fit, min((trust + field_trust) / 2 * fit, _LEAST_SCORE)
            )
        return _Candidate(score, versions, claim, in_field) if score >= _LEAST_SCORE else None

    def _is_sure(self, claim: Claim) -> bool:
        return bool(self._chosen) or self._trust.of(claim.owner) >= _SURE

    def _remember(self, best: _Candidate) -> None:
        """Keep a sure field at hand, and note a line that is named ahead of the numbering."""
        claim, version = best.claim, best.versions[0]
        if self._shipped.fit(version) <= UNLISTED and self._trust.of(claim.owner) >= _SURE:
            self._shipped.vouch_for(version)
        is_form = best.in_field and not claim.is_shared and around.subject_of(claim.written)[1]
        if is_form and claim.written not in self._sure and self._is_sure(claim):
            self._sure = dict([(claim.written, claim), *self._sure.items()][:_MOST_SURE_FIELDS])


def _is_amount(number: str) -> bool:
    """Whether a number with one dot has the decimals of a quantity, as 0.005 and 12.3456 do."""
    decimals = number.partition(".")[2]
    return len(decimals) > 4 or (len(decimals) > 2 and decimals[0] == "0")
