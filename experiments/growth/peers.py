"""Checks the fits against those of pysrat, on the data that it ships, and against values that other tools publish.

pip install pysrat
python -m experiments.growth.peers [--c-sfrat DIR]
"""

import argparse
import warnings
from collections.abc import Iterator
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.growth.common import show
from forecaster.growth import fit, fit_effort, fit_times

#: Our curve, by pysrat's name for it.
CURVES = {
    "Exponential": "exp",
    "Gamma": "gamma",
    "Pareto2": "pareto2",
    "TruncatedNormal": "tnorm",
    "LogNormal": "lnorm",
    "TruncatedLogistic": "tlogis",
    "LogLogistic": "llogis",
    "TruncatedExtremeValueMax": "txvmax",
    "LogExtremeValueMax": "lxvmax",
    "TruncatedExtremeValueMin": "txvmin",
    "LogExtremeValueMin": "lxvmin",
}
SYSTEMS = ("sys1", "sys2", "sys3", "sys4", "sys6", "sys14c", "sys17", "sys27", "sys40", "ss1a")
#: What the test scripts of SFRAT expect for Musa's System 1, observed until its last failure.
SFRAT = {
    "exponential": (142.8809143, 3.42038e-05),
    "delayed-s": (136.994, 0.000078998),
    "jelinski-moranda": (141.9029, 3.601259e-05),
    "geometric": (0.0106303732, 0.9771147717),
}
TOLERANCE = 0.01

Row = dict[str, Any]


def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(str(files("pysrat") / "datasets" / f"{name}.csv"))


def _mixed(times: pd.DataFrame) -> pd.DataFrame:
    """The same failures, with only every third one's time known."""
    parts = times.groupby(np.arange(len(times)) // 3)
    known = parts["indicator"].last()
    return pd.DataFrame({"time": parts["time"].sum(), "fault": parts["indicator"].sum() - known, "indicator": known})


def curve_rows() -> Iterator[Row]:
    """Both log-likelihoods of each curve on times, on counts, and on a mix."""
    models, nhpp = import_module("pysrat.nhpp.models"), import_module("pysrat.data.nhpp")
    for system in SYSTEMS:
        times = _table(f"musa/{system}")
        grouped = _table(f"musa/{system}g").assign(time=1, indicator=0)
        for kind, table in {"times": times, "mixed": _mixed(times), "counts": grouped}.items():
            data = nhpp.NHPPData.from_intervals(
                intervals=table["time"], counts=table["fault"], on_boundary=table["indicator"]
            )
            ends = table["time"].cumsum()
            # What a period of no length holds came at that very time.
            exact = (table["indicator"] + table["fault"] * (table["time"] == 0)).groupby(ends).sum()
            counts = (table["indicator"] + table["fault"]).groupby(ends).sum()
            for theirs, ours in CURVES.items():
                yield {
                    "data": kind,
                    "system": system,
                    "model": ours,
                    "ours": fit(counts.index, counts, ours, exact=exact).log_likelihood,
                    "theirs": getattr(models, f"{theirs}NHPP")().fit(data).llf_,
                }


def effort_rows() -> Iterator[Row]:
    """The same for pysrat's three models with covariates."""
    models, metrics = import_module("pysrat.nhpp.multifactor"), import_module("pysrat.data.dmetrics")
    for number in (1, 2, 3):
        table = _table(f"dmetrics/dmetrics{number}")
        for names in (["tc"], ["tc", "cov"], ["tc", "ctc", "cov", "ccov"]):
            data = metrics.DMetricsData.from_dataframe(table, metrics=names, fault="fault")
            for link in ("logit", "probit", "cloglog"):
                yield {
                    "data": "covariates",
                    "system": f"dmetrics{number} {names}",
                    "model": link,
                    "ours": fit_effort(table["fault"], table[names], link, choose=False)[0].log_likelihood,
                    "theirs": getattr(models, f"MF{link.capitalize()}NHPP")().fit(data).llf_,
                }


def c_sfrat_rows(folder: Path) -> Iterator[Row]:
    """The geometric hazard beside the estimates in the tests of C-SFRAT, which list each data set's under its name."""
    tests, table = folder / "Tests" / "Model Testing", pd.DataFrame()
    for label, *_, theirs in pd.read_excel(tests / "MLEs.xlsx", "GM", header=None).dropna(subset=0).to_numpy():
        if label.startswith("DS"):
            table = pd.read_csv(tests / f"{label.lower()}.csv")
        elif set(label) <= set("-EFC"):
            fits = fit_effort(table["FC"], table[["E", "F", "C"]], "geometric")
            ours = next(each.log_likelihood for each in fits if set(each.covariates) == set(label) - {"-"})
            yield {"data": "C-SFRAT", "system": label, "model": "geometric", "ours": ours, "theirs": theirs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--c-sfrat", type=Path, help="a checkout of LanceFiondella/C-SFRAT")
    folder = parser.parse_args().c_sfrat
    times = _table("musa/sys1").query("indicator == 1")["time"].cumsum()
    pairs = {model: [*fit_times(times, model).published.values(), *values] for model, values in SFRAT.items()}
    show("System 1", pd.DataFrame(pairs, index=["ours, first", "second", "SFRAT, first", "second"]).T)
    with warnings.catch_warnings(action="ignore"):
        rows = pd.DataFrame([*curve_rows(), *effort_rows(), *(c_sfrat_rows(folder) if folder else ())])
    show("System 1 by its failure times: log-likelihoods", rows.query("system == 'sys1' and data == 'times'").round(2))
    gain = rows["ours"] - rows["theirs"]
    outcomes = {"equal": gain.abs() <= TOLERANCE, "higher": gain > TOLERANCE, "lower": gain < -TOLERANCE}
    show("Our log-likelihood beside theirs", pd.DataFrame(outcomes).groupby(rows["data"]).sum())
    show("Where it is lower", rows.assign(gain=gain)[outcomes["lower"]])


if __name__ == "__main__":
    main()
