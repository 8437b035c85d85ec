"""The calibration of the shares, and what each kind of predictor adds, on releases of groups that are left out."""

import argparse
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from experiments.hotspots.learn_weights import Corpus, add_arguments, held_out, load_corpus
from features.core.periods import Floats
from forecaster.methods.hotspots.share_model import learn_shares
from forecaster.scoring.capture import top_code, top_files

FOLDS = 3
LEAST_FIXES = 10
KINDS = {
    "size": ["size", "size_over_300"],
    "complexity": ["complexity"],
    "fixes": ["fixes"],
    "changes": ["activity", "churn", "idle"],
    "age": ["age", "new"],
    "authors": ["authors", "ownership"],
    "neighbours": ["folder", "module", "partners"],
}
Ranking = tuple[Floats, Floats, Floats]  # a release's shares, the true ones, and its files' lines


def rankings(corpus: Corpus, weights: Mapping[str, pd.Series], adjusted: bool) -> Iterator[Ranking]:
    """Each release that drew enough fixes, ranked on its own day."""
    for name, cases in corpus.items():
        for (predictors, fixes), known, lines in cases:
            if round(fixes.sum()) >= LEAST_FIXES:
                model = learn_shares(known if adjusted else [], weights[name])
                yield model.shares(predictors), fixes / fixes.sum(), lines.to_numpy()


def tenths(shares: Floats, actual: Floats) -> Floats:
    """The fixes in each tenth of the risk, riskiest files first. A file on a border is split."""
    order = np.argsort(-shares)
    risk, fixes = (np.append(0, values[order].cumsum()) for values in (shares, actual))
    return np.diff(np.interp(np.linspace(0, 1, 11), risk, fixes))


def scores(ranked: list[Ranking]) -> pd.Series:
    """The means over releases. `log score` is the gain per fix over equal shares."""
    rows = [
        (
            actual @ np.log(shares * len(shares)),
            actual[top_files(shares, lines)].sum(),
            actual @ top_code(shares, lines),
        )
        for shares, actual, lines in ranked
    ]
    return pd.Series(np.mean(rows, axis=0), ["log score", "top files", "top code"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    args = parser.parse_args()
    corpus = load_corpus(args)
    weights = held_out(corpus, args.data, FOLDS)
    ranked = list(rankings(corpus, weights, adjusted=True))
    caught = np.mean([tenths(shares, actual) for shares, actual, _ in ranked], axis=0)
    print(f"The fixes in each tenth of the risk, over {len(ranked)} releases: {caught.round(3)}", flush=True)
    rows = {"adjusted": scores(ranked), "pooled": scores(list(rankings(corpus, weights, adjusted=False)))}
    for kind, names in KINDS.items():
        weights = held_out(corpus, args.data, FOLDS, names)
        rows[f"pooled, without {kind}"] = scores(list(rankings(corpus, weights, adjusted=False)))
    print(pd.DataFrame(rows).T.round(3).to_string())


if __name__ == "__main__":
    main()
