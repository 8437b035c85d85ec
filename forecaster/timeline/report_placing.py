"""Places a table of reports by a project's settings, reading no more of their texts than is needed."""

from pathlib import PurePath

import pandas as pd

from features.core.versions import ReleaseIndex
from features.counting.placing import assign, rests_on_text
from features.sources.trackers.description import with_stated_versions
from forecaster.core.settings import Settings


def place_reports(table: pd.DataFrame, index: ReleaseIndex, settings: Settings) -> pd.DataFrame:
    """The reports, each placed by the settings' rules. Only the texts on which a count can rest are read."""
    needed = rests_on_text(table, index, settings.placing)
    return assign(
        with_stated_versions(table, index, _names(settings), settings.version_fields, needed), index, settings.placing
    )


def place_the_rest(placed: pd.DataFrame, index: ReleaseIndex, settings: Settings) -> pd.DataFrame:
    """What `place_reports` gave, with the other texts read too, for a list of every report. No count changes."""
    unread = ~rests_on_text(placed, index, settings.placing) & (placed["excerpt"] != "")
    if not unread.any():
        return placed
    read = with_stated_versions(placed, index, _names(settings), settings.version_fields)
    filled = {name: placed[name].mask(unread, read[name]) for name in ("body_version", "body_field")}
    return assign(placed.assign(**filled), index, settings.placing)


def _names(settings: Settings) -> list[str]:
    return [name for name in (settings.name, settings.repo and PurePath(settings.repo).stem) if name]
