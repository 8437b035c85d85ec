"""Built-in data sets, computed from public reports and repositories by `python -m experiments.build_examples`."""

EXAMPLES = ("bugzilla", "zookeeper", "activemq", "jquery")
DEFAULT_EXAMPLE = "bugzilla"
