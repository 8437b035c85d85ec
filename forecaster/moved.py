"""Keeps the import paths of earlier releases working. An old path gives the very module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_REGRESSORS = ("cluster", "exponential_smoothing", "linear", "moving_average", "neural", "nonlinear", "tree")
MOVED = {
    "forecaster.history": "forecaster.timeline.history",
    **{f"forecaster.methods.{name}": f"forecaster.methods.regressors.{name}" for name in _REGRESSORS},
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_paths() -> None:
    """Let `import` find the paths in `MOVED`."""
    sys.meta_path.append(_OldPaths())
