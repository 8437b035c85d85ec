"""What a repository's tags say together: which are the product's, and which of its lines are releases."""

import re
from collections.abc import Mapping
from datetime import timedelta
from itertools import pairwise, takewhile
from statistics import median

from features.reading.names import fold
from features.sources.repository.tag_names import BUILD, FINAL, TRIAL, Tag, grouped, opener

SLACK = timedelta(days=90)

_NOT_A_PRODUCT = re.compile(
    r"^(?:debian|ubuntu|fedora|upstream|pkg)\b"
    r"|(?<![a-z])(?:before|after|pre|post|branch|merge|old|backup|weekly|nightly|snapshot)(?![a-z])"
)


def split_families(tags: list[Tag], project: str) -> tuple[list[Tag], list[Tag]]:
    """The product's tags, and the others.

    The product's prefix is the one with most lines, where none at all or the `project`'s name counts threefold.
    A second prefix is the product's too if its versions fit in with the dates.
    """
    families = grouped(tags, lambda tag: tag.prefix)
    doubtful = set(filter(_NOT_A_PRODUCT.search, families))

    def weight(prefix: str) -> int:
        lines = len({tag.line for tag in families[prefix] if tag.standing < TRIAL})
        return lines * (3 if _is_usual(prefix, project) else 1)

    own: list[Tag] = []
    foreign: list[Tag] = []
    for prefix in sorted(families, key=lambda prefix: (prefix in doubtful, -weight(prefix), prefix)):
        family = families[prefix]
        if not own:
            is_own = True
        elif _is_usual(prefix, project) or fold(prefix) == fold(own[0].prefix):
            is_own = prefix not in doubtful and 2 * _misfits(family, own, SLACK) <= len(family)
        else:
            is_own = prefix not in doubtful and _is_renaming(family, own)
        (own if is_own else foreign).extend(family)
    return own, foreign


def _is_usual(prefix: str, project: str) -> bool:
    return not prefix or fold(prefix.rpartition("/")[2]) == fold(project)


def _is_renaming(family: list[Tag], own: list[Tag]) -> bool:
    """Whether tags of another name go on with the product's numbers, or lead up to them. A sister package's do not."""
    lines = {tag.line for tag in own}
    new = [opener(group) for line, group in grouped(family, lambda tag: tag.line).items() if line not in lines]
    is_package = not {"@", "/"}.isdisjoint(family[0].name)
    days, own_days = (sorted(tag.day for tag in tags) for tags in (family, own))
    is_beside = min(days[-1], own_days[-1]) - max(days[0], own_days[0]) > SLACK
    if is_package and (is_beside or len(lines & {tag.line for tag in family}) > 1) and days[-1] <= own_days[-1] + SLACK:
        return False  # it was released beside the product, and did not take over from it
    lowest, highest = min(_major(tag) for tag in family), max(_major(tag) for tag in own)
    leaps = highest + 1 < lowest < 2000  # a move to years is a leap that products make
    fit = 2 * _misfits(family, own, SLACK) <= len(family) and 4 * _misfits(new, own, timedelta(0)) <= len(new)
    return fit and not leaps


def _misfits(family: list[Tag], own: list[Tag], slack: timedelta) -> int:
    """How many tags are dated neither like their namesakes nor between the lines below and above them."""
    lines = grouped(own, lambda tag: tag.line)
    openers = sorted(map(opener, lines.values()), key=lambda tag: tag.numbers)

    def fits(tag: Tag) -> bool:
        line = lines.get(tag.line, [])
        if same := [other.day for other in line if other.numbers == tag.numbers]:
            return any(abs(tag.day - day) <= SLACK / 3 for day in same)
        if earlier := [other.day for other in line if other.numbers < tag.numbers]:
            return tag.day >= min(earlier)
        below = next((other for other in reversed(openers) if other.numbers < tag.numbers), None)
        above = next((other for other in openers if other.numbers > tag.numbers), None)
        return (below is None or below.day - tag.day <= slack) and (above is None or tag.day - above.day <= slack)

    return sum(not fits(tag) for tag in family)


def unfinished_lines(chosen: Mapping[str, Tag]) -> list[str]:
    """The newest lines that have only numbered builds, where the ones before them marked their last build as final."""
    ordered = sorted(chosen.values(), key=lambda tag: tag.numbers, reverse=True)
    builds = list(takewhile(lambda tag: tag.standing == BUILD, ordered))
    before = ordered[len(builds) : len(builds) + 1]
    is_marked = any(tag.standing == FINAL and tag.name.lower().endswith("ga") for tag in before)
    return [tag.line for tag in builds] if is_marked else []


def whole_majors(tags: list[Tag]) -> list[int]:
    """The majors that are one release each, because their second number counts fixes, as PostgreSQL's does from 10.

    They are the last majors and have no third number, and their later versions go on after the next major is out.
    Either most of them do so, or they come as often as the lines with a third number did before.
    """
    majors = {int(major): group for major, group in grouped(tags, lambda tag: str(_major(tag))).items()}
    flat = sorted(takewhile(lambda m: all(len(tag.numbers) < 3 for tag in majors[m]), sorted(majors, reverse=True)))
    firsts = {major: opener(majors[major]).day for major in flat}
    overlaps = [max(tag.day for tag in majors[major]) > firsts[after] for major, after in pairwise(flat)]
    if not any(overlaps) or flat[0] > 1000:  # years are no majors
        return []
    earlier = grouped((tag for tag in tags if _major(tag) < flat[0]), lambda tag: tag.line)
    days = sorted(opener(line).day for line in earlier.values())[-5:]
    if len(days) < 2:
        return flat if sum(overlaps) >= max(3, 2 * len(overlaps) / 3) else []
    before, since = (median((b - a).days for a, b in pairwise(each)) for each in (days, firsts.values()))
    return flat if since <= 2 * before else []


def snapshot_lines(chosen: Mapping[str, Tag]) -> list[str]:
    """The odd lines that lack a .0 or open with the even line before, in a project where most odd lines do."""
    openers = {(*tag.numbers, 0, 0)[:2]: tag for tag in chosen.values()}
    odd = {numbers: tag for numbers, tag in openers.items() if numbers[1] % 2}
    even = [tag for numbers, tag in openers.items() if numbers not in odd]
    lines = [
        tag.line
        for (major, minor), tag in odd.items()
        if len(tag.numbers) > 2 or ((major, minor - 1) in openers and tag.day <= openers[major, minor - 1].day)
    ]
    evens_are_whole = 2 * sum(len(tag.numbers) > 2 for tag in even) < len(even)
    days_are_real = 3 * len({tag.day for tag in even}) > 2 * len(even) and len(even) > 1
    return lines if len(lines) >= 2 and 3 * len(lines) > 2 * len(odd) and evens_are_whole and days_are_real else []


def _major(tag: Tag) -> int:
    return (*tag.numbers, 0)[0]
