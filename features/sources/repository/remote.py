"""Git URLs: a bare clone in the cache, brought up to date on each use."""

import hashlib
import re
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from features.core.errors import RepositoryError
from features.core.files import cache_folder
from features.core.progress import progress
from features.sources.repository.commands import gitpython

_URL = re.compile(r"(?:https?|ssh|git|file)://[^-]|\w[\w.-]*@\w[\w.-]*:", re.I)
_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*@")
_ENVIRONMENT = {"GIT_ALLOW_PROTOCOL": "https:http:ssh:git:file", "GIT_TERMINAL_PROMPT": "0", "GIT_NO_LAZY_FETCH": "1"}


def is_url(location: str) -> bool:
    """Whether this is an address to clone from, rather than a path."""
    return _URL.match(location) is not None


def without_credentials(text: str) -> str:
    """The text less the user name and password of any URL in it."""
    return _CREDENTIALS.sub("", text)


def local_copy(url: str, offline: bool) -> tuple[Path, list[str]]:
    """The folder of the clone, and a note if it could not be brought up to date."""
    from filelock import FileLock

    label = without_credentials(url)
    folder = cache_folder().absolute() / "clones" / f"{hashlib.sha256(label.encode()).hexdigest()[:20]}.git"
    if offline:
        if not folder.is_dir():
            raise RepositoryError(f"{label} has not been cloned yet. Run once without the offline setting.")
        return folder, []
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with progress(f"Fetching {label}"), FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                _clone(url, folder)
                return folder, []
            failure = _fetch(url, folder)
    except OSError as error:
        raise RepositoryError(
            f"Cannot clone {label} into {folder.parent}: {error.strerror}. Set FORECASTER_CACHE to a writable folder."
        ) from error
    return folder, [f"{label} could not be fetched, so an earlier clone is used: {failure}"] if failure else []


def _clone(url: str, folder: Path) -> None:
    """Clone beside `folder` and rename, so that a killed run leaves no half of a clone in use."""
    draft = folder.with_suffix(".part")
    _remove(draft)
    try:
        # Before 2.39, Git refuses `--origin` with `--bare`.
        naming = ("-c", "clone.defaultRemoteName=origin")
        if failure := _git(*naming, "clone", "--quiet", "--bare", "--template=", "--", url, str(draft))[1]:
            remedy = "Check the address and your access, or clone it yourself and give the path."
            if "certificate" in failure:
                remedy = (
                    "If your organisation signs its own certificates, set GIT_SSL_CAINFO to the path of its CA file."
                )
            raise RepositoryError(f"Cannot clone {without_credentials(url)}: {failure}. {remedy}")
        _git(f"--git-dir={draft}", "config", "--remove-section", "remote.origin")  # the URL may hold a password
        draft.rename(folder)
    finally:
        _remove(draft)


def _fetch(url: str, folder: Path) -> str:
    """Bring the branches, the tags and `HEAD` up to date. Gives the failure, if any."""
    here, refs = f"--git-dir={folder}", ("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*")
    if failure := _git(here, "fetch", "--quiet", "--prune", "--", url, *refs)[1]:
        return failure
    # A fetch leaves `HEAD` on the branch that was the default at the time of the clone, even once that is gone.
    listing, failure = _git(here, "ls-remote", "--symref", "--", url, "HEAD")
    if default := re.search(r"^ref: (refs/heads/\S+)\tHEAD$", listing, re.M):
        return _git(here, "symbolic-ref", "HEAD", default[1])[1]
    return failure


def _remove(folder: Path) -> None:
    """Git's pack files are read-only, and Windows deletes no such file."""
    for path in folder.rglob("*"):
        with suppress(OSError):
            path.chmod(stat.S_IRWXU)
    shutil.rmtree(folder, ignore_errors=True)


def _git(*arguments: str) -> tuple[str, str]:
    """Run Git with the user's own settings, which hold their proxy and credentials. Gives its output and failure."""
    git = gitpython().Git()
    status, output, complaint = git.execute(
        [git.GIT_PYTHON_GIT_EXECUTABLE, *arguments], with_extended_output=True, with_exceptions=False, env=_ENVIRONMENT
    )
    failure = " ".join(complaint.split()) or f"exit status {status}"
    return output, without_credentials(failure).rstrip(".") if status else ""
