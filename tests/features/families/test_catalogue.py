import re
from collections import Counter

from features.families.catalogue import EXTRACTORS

PREDICTORS = [(extractor, predictor) for extractor in EXTRACTORS.values() for predictor in extractor.predictors()]


def test_every_family_has_the_papers_breadth_and_its_named_predictors():
    counts = Counter(predictor.family for _, predictor in PREDICTORS)
    assert counts >= Counter(product=106, development=22, usage=9, configuration=7)
    names = {predictor.name for _, predictor in PREDICTORS}
    assert names >= {"LOC", "CommentInline", "NotCUpdate", "TechMailing", "AllDefectHWSparc"}


def test_predictors_are_distinct_and_fully_described():
    assert len({p.name for _, p in PREDICTORS}) == len({p.definition for _, p in PREDICTORS}) == len(PREDICTORS)
    for extractor, predictor in PREDICTORS:
        assert re.fullmatch(r"[A-Z][A-Za-z0-9]*", predictor.name)
        assert predictor.family == extractor.family
        assert predictor.unit and predictor.definition
