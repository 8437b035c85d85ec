"""Rebuilds the built-in examples, and the example model, from the public reports and repositories."""

import argparse
from pathlib import Path

from forecaster import Project
from forecaster.loading import examples
from forecaster.store import save_model

_APACHE = "the Apache Jira, via SPEAR-SE/LogInBugReportsEmpirical_Data"
#: By example: its name, where its reports come from, and its repository on GitHub.
SOURCES = {
    "bugzilla": ("Bugzilla", "Lamkanfi, Pérez and Demeyer, MSR 2013 (resolved reports only)", "bugzilla/bugzilla"),
    "zookeeper": ("ZooKeeper", _APACHE, "apache/zookeeper"),
    "activemq": ("ActiveMQ", _APACHE, "apache/activemq"),
    "jquery": ("jQuery", "jquery/bugs.jquery.com", "jquery/jquery"),
}
EXAMPLE_MODEL = Path(__file__).parents[1] / "models_store" / "example-bugzilla.joblib"


def main() -> None:
    """Measure each project and save it beside the package's code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="the folder that holds projects/")
    parser.add_argument("--repos", type=Path, help="clones named as the projects; by default they come from GitHub")
    arguments = parser.parse_args()
    for key in examples.EXAMPLES:
        name, reports, github = SOURCES[key]
        repo = arguments.repos / key if arguments.repos else f"https://github.com/{github}.git"
        project = Project.open(arguments.data / "projects" / key, name=name, repo=repo)
        credit = f"Reports from {reports}; code from {github} on GitHub. There is no mail data."
        print(
            project.save(Path(examples.__file__).with_name(f"{key}.json"), credit), *project.measurer.notes, sep="\n  "
        )
    bugzilla = Project.example("bugzilla")
    print(save_model(bugzilla.train("auto", bugzilla.releases[-1].date), EXAMPLE_MODEL))


if __name__ == "__main__":
    main()
