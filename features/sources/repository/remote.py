"""Git URLs: a bare clone in the cache, brought up to date on each use."""

import hashlib
import re
import shutil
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
        with FileLock(folder.with_suffix(".lock")), progress(f"Fetching {label}"):
            if not folder.is_dir():
                _clone(url, folder)
                return folder, []
            refs = ("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*")
            failure = _git(f"--git-dir={folder}", "fetch", "--quiet", "--prune", "--", url, *refs)
    except OSError as error:
        raise RepositoryError(
            f"Cannot clone {label} into {folder.parent}: {error.strerror}. Set FORECASTER_CACHE to a writable folder."
        ) from error
    return folder, [f"{label} could not be fetched, so an earlier clone is used: {failure}"] if failure else []


def _clone(url: str, folder: Path) -> None:
    """Clone beside `folder` and rename, so that a killed run leaves no half of a clone in use."""
    draft = folder.with_suffix(".part")
    shutil.rmtree(draft, ignore_errors=True)
    if failure := _git("clone", "--quiet", "--bare", "--template=", "--origin=origin", "--", url, str(draft)):
        raise RepositoryError(
            f"Cannot clone {without_credentials(url)}: {failure}. "
            "Check the address and your access, or clone it yourself and give the path."
        )
    _git(f"--git-dir={draft}", "config", "--remove-section", "remote.origin")  # the URL may hold a password
    draft.rename(folder)


def _git(*arguments: str) -> str:
    """Run Git with the user's own settings, which hold their proxy and credentials. Gives the failure, if any."""
    git = gitpython().Git()
    status, _, complaint = git.execute(
        [git.GIT_PYTHON_GIT_EXECUTABLE, *arguments], with_extended_output=True, with_exceptions=False, env=_ENVIRONMENT
    )
    return without_credentials(" ".join(complaint.split()) or f"exit status {status}").rstrip(".") if status else ""
