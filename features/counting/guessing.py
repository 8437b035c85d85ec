"""Shares out the bugs that state no version among the releases, in the mix that the other bugs have lately named."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

#: With fewer stated versions than this so far, there is no mix to follow.
_LEAST_STATED = 5
_NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Mix:
    """How the recent mix is kept. The values were chosen by hiding versions in projects that have them."""

    memory: float = 10  # about how many stated versions it remembers
    kept_at_release: float = 0.1  # what is left of it when a release ships
    opening_weight: float = 2  # how many stated versions the new release then counts for

    def share_out(
        self, days: Sequence[int], stated: Sequence[str | None], releases: Sequence[tuple[int, str]]
    ) -> Iterator[tuple[int, str]]:
        """The position of each bug whose `stated` is None, and its guess. `days` and `releases` are in order of date.

        A guess rests on that day's and earlier bugs. It goes to whichever release is furthest behind its share, so
        the counts follow the mix more closely than random draws would.
        """
        weights: dict[str, float] = {}
        owed: dict[str, float] = {}
        shipped = seen = 0
        for day, same_day in groupby(range(len(days)), days.__getitem__):
            while shipped < len(releases) and releases[shipped][0] <= day:
                name = releases[shipped][1]
                weights = _faded(weights, self.kept_at_release)
                weights[name] = weights.get(name, 0) + self.opening_weight
                shipped += 1
            rows = list(same_day)
            if named := sorted(line for row in rows if (line := stated[row]) is not None):
                weights = _faded(weights, (1 - 1 / self.memory) ** len(named))
                for name in named:
                    weights[name] = weights.get(name, 0) + 1
                seen += len(named)
            if seen < _LEAST_STATED or not shipped:
                continue
            total = sum(weights.values())
            for row in rows:
                if stated[row] is None:
                    owed = {name: owed.get(name, 0) + weight / total for name, weight in weights.items()}
                    chosen = max(owed, key=owed.__getitem__)
                    owed[chosen] -= 1
                    yield row, chosen


def _faded(weights: dict[str, float], share: float) -> dict[str, float]:
    return {name: weight * share for name, weight in weights.items() if weight * share > _NEGLIGIBLE}
