"""Hotspots: the files and folders to review, why, and how such rankings have fared."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import pandas as pd

from forecaster.answers.hotspots.hotspot_record import MEASURES, OWN, PAST_FIXES, RANKINGS, SIZE, Trial, rivals
from forecaster.answers.hotspots.hotspot_result import Hotspots
from forecaster.timeline.timeline import PROXY_NOTE
from forecaster.views.answers.hotspots_treemap import abridged, draw_treemap
from forecaster.views.render.document import Block, Cell, Chart, Column, Document, Highlight, Notes, Table
from forecaster.views.render.text import counted, counted_thing, range_at

_MOST_FOLDERS = 5
_MOST_IN_FULL = 200
_LONGEST_PATH = 44


def document(hotspots: Hotspots) -> Document:
    """The layout of hotspots."""
    caption = (
        "Each box is a file, sized by its lines; files too small to draw are pooled. The numbers are the files' ranks."
    )
    blocks: list[Block] = [
        Chart("Map of the code", partial(draw_treemap, hotspots), caption, height=5.6),
        _files(hotspots),
        _folders(hotspots),
        *(_record(hotspots, measure) for measure in MEASURES),
        _top_tenth(hotspots),
        Notes("Basis", _basis(hotspots)),
        Notes("Caveats", [note for note in hotspots.origin.notes if note != PROXY_NOTE]),
    ]
    title = f"{hotspots.origin.project} {hotspots.release}: hotspots"
    return Document(title, _lead(hotspots), blocks, hotspots.warnings, _highlights(hotspots))


def _lead(hotspots: Hotspots) -> str:
    named, origin, total = hotspots.named, hotspots.origin, hotspots.total
    return (
        f"In {origin.project} {hotspots.release}, {len(named):,} of {counted(len(hotspots.files), 'file')} "
        f"should get {named['share'].sum():.0%} of the field fixes. The release should draw about "
        f"{counted(total.expected, counted_thing(origin.proxy))} in {counted(hotspots.horizon, origin.unit)} "
        f"({range_at(hotspots.level, total)})."
    )


def _highlights(hotspots: Hotspots) -> list[Highlight]:
    named, linking, overall = hotspots.named, hotspots.linking, hotspots.record.overall
    size = f"{counted(len(named), 'file')}, {counted(named['lines'].sum(), 'line')}"
    highlights = [Highlight("Risk in the top tenth", f"{named['share'].sum():.0%}", size)]
    if overall:
        caught = overall.top_files
        others = f"by size {caught[SIZE]:.0%}, by past fixes {caught[PAST_FIXES]:.0%}"
        highlights.append(Highlight("Caught in earlier releases", f"{caught[OWN]:.0%}", others))
    if linking.bugs:
        highlights.append(Highlight("Bugs linked", f"{linking.share:.0%}", f"{linking.linked:,} of {linking.bugs:,}"))
    return highlights


def _files(hotspots: Hotspots) -> Table:
    files = hotspots.to_frame()[: hotspots.top]
    names = _short_names(list(hotspots.files["path"]), hotspots.top)
    rows = [[at + 1, names[at], *row] for at, row in enumerate(_cells(files, "reasons"))]
    thing = counted_thing(hotspots.origin.proxy)
    tasks = [
        f"{file.path}: {file.share:.1%} of the fixes, about {counted(file.expected, thing)}"
        + f" ({file.reasons})" * bool(file.reasons)
        for file in files.itertuples()
    ]
    caption = f"Expected is the file's share of the release's {thing}s."
    if names != list(files["path"]):
        caption += " Long paths are shortened; --format csv has every file's in full."
    columns = [Column("#", "d"), Column("File"), *_figures(files), Column("Why", is_remark=True)]
    return Table("Files to review first", columns, rows, caption, checklist=tasks)


def _folders(hotspots: Hotspots) -> Table:
    folders = hotspots.folders[:_MOST_FOLDERS]
    columns = [Column("Folder"), *_figures(folders), Column("Files", ",d")]
    names = [next((name for name in abridged(path) if len(name) <= _LONGEST_PATH), path) for path in folders["path"]]
    names = names if len(set(names)) == len(names) else list(folders["path"])
    rows = [[name, *row] for name, row in zip(names, _cells(folders, "files"), strict=True)]
    return Table("Folders", columns, rows, "A folder counts its own files, without those of its subfolders.")


def _top_tenth(hotspots: Hotspots) -> Table:
    files = hotspots.to_frame()[: min(max(len(hotspots.named), hotspots.top), _MOST_IN_FULL)]
    columns = [Column("Path"), *_figures(files), Column("Lines", ",d")]
    rows = [[path, *row] for path, row in zip(files["path"], _cells(files, "lines"), strict=True)]
    return Table(f"The top {counted(len(files), 'file')}, with full paths", columns, rows, detail=True)


def _figures(table: pd.DataFrame) -> list[Column]:
    """The columns that `_cells` begins with. Small numbers get a second decimal."""
    expected, density = (",.2f" if table[key].min() < 1 else ",.1f" for key in ("expected", "density"))
    return [Column("Share", ".1%"), Column("Expected", expected), Column("Per 1,000 lines", density)]


def _cells(table: pd.DataFrame, last: str) -> list[tuple[Cell, ...]]:
    return list(table[["share", "expected", "density", last]].itertuples(index=False, name=None))


def _short_names(paths: Sequence[str], count: int) -> list[str]:
    """The first few paths. A long one loses its first folders, as long as no other path has the same ending."""
    split = [path.split("/") for path in paths]
    endings = Counter("/".join(parts[at:]) for parts in split for at in range(len(parts)))
    names = []
    for parts in split[:count]:
        cuts = (f"…/{ending}" for at in range(1, len(parts)) if endings[ending := "/".join(parts[at:])] == 1)
        choices = ["/".join(parts), *cuts]
        names.append(next((name for name in choices if len(name) <= _LONGEST_PATH), choices[-1]))
    return names


def _record(hotspots: Hotspots, measure: str) -> Table:
    record, by_file = hotspots.record, measure == "top_files"

    def row(trial: Trial, name: str) -> list[Cell]:
        caught = [getattr(trial, measure)[ranking] for ranking in RANKINGS]
        return [name + " !" * bool(rivals(trial, measure)), trial.fixes, *[trial.promised] * by_file, *caught]

    shares = ["Risk given"] * by_file + ["Caught", "By size", "By past fixes"]
    caption = "Each release was ranked on its own day, and is scored on its field fixes since."
    if any(rivals(trial, measure) for trial in record.trials):
        caption += " ! marks where that was no better than a plain ranking."
    return Table(
        f"Record: fixes in the {MEASURES[measure]}",
        [Column("Release"), Column("Fixes", ",d"), *(Column(heading, ".0%") for heading in shares)],
        [row(trial, trial.release) for trial in record.trials],
        caption
        if by_file
        else f"Here files are taken by risk per line, until they hold a fifth of the lines. {caption}",
        [row(record.overall, "All")] if record.overall and len(record.trials) > 1 else [],
        detail=not by_file,
    )


def _basis(hotspots: Hotspots) -> list[str]:
    linking, learned = hotspots.linking, hotspots.learned_from
    lines = [f"The files are those of commit {hotspots.commit[:10]}, and the history ends before {hotspots.as_of}."]
    if linking.bugs:
        lines.append(
            f"{linking.linked:,} of {counted(linking.bugs, 'bug')} ({linking.share:.0%}) could be linked to a fix."
        )
    own = f"{counted(sum(learned.values()), 'field fix')} of {counted(len(learned), 'earlier release')}"
    if hotspots.method != "auto":
        lines.append(f"{hotspots.method} was fitted on {own}. The reasons are those that the default method gives.")
    elif learned:
        lines.append(f"The weights were learned on other projects, and then adjusted to {own}.")
    else:
        lines.append("The weights were learned on other projects, as no earlier release has a tag and field fixes.")
    if not hotspots.record.trials:
        lines.append("There is no record on this project yet.")
    return lines
