"""Configuration predictors from the tree: how many ways the release is built, and where it is meant to run."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from features.core.cache import code_version
from features.core.predictor import Measurements, Predictor, Window
from features.sources.repository.git import Entry, Repository
from features.sources.repository.languages import suffix_of
from features.sources.repository.scope import PRODUCTION, VENDORED
from features.sources.repository.window_results import NO_FILES, Outcome, measure_windows


def _files(pattern: str) -> re.Pattern[str]:
    """Matches a path that ends in the pattern, from the start of a file's or folder's name."""
    return re.compile(rf"(?:^|/)(?:{pattern})$", re.I)


_BUILD_SYSTEMS = {
    "make": _files(r"(?:gnu|bsd)?makefile|[^/]+\.mk"),
    "autotools": _files(r"configure\.(?:ac|in)|makefile\.(?:am|in)"),
    "cmake": _files(r"cmakelists\.txt|[^/]+\.cmake"),
    "meson": _files(r"meson\.build"),
    "bazel": _files(r"(?-i:BUILD|WORKSPACE)|[^/]+\.(?:bazel|bzl)"),
    "ant": _files(r"build\.xml"),
    "maven": _files(r"pom\.xml"),
    "gradle": _files(r"[^/]+\.gradle(?:\.kts)?"),
    "sbt": _files(r"[^/]+\.sbt|project\.clj"),
    "msbuild": _files(r"[^/]+\.(?:sln|csproj|fsproj|vcx?proj|dsp)"),
    "xcode": _files(r"project\.pbxproj|package\.swift"),
    "python": _files(r"setup\.py|pyproject\.toml|sconstruct"),
    "node": _files(r"package\.json|(?:gruntfile|gulpfile|(?:webpack|rollup|vite)\.config)\.[cm]?[jt]s"),
    "perl": _files(r"(?:makefile|build)\.pl"),
    "ruby": _files(r"rakefile|[^/]+\.gemspec"),
    "cargo": _files(r"cargo\.toml"),
    "go": _files(r"go\.mod"),
}
_KINDS = {
    "DependencyFiles": _files(
        r"pom\.xml|ivy\.xml|build\.gradle(?:\.kts)?|build\.sbt|project\.clj|(?:package|bower|composer|vcpkg)\.json"
        r"|requirements[^/]*\.(?:txt|in)|setup\.(?:py|cfg)|pyproject\.toml|pipfile|gemfile|cpanfile|podfile|go\.mod"
        r"|cargo\.toml|conanfile\.\w+|packages\.config|pubspec\.yaml|package\.swift|[^/]+\.(?:csproj|gemspec)"
    ),
    "BundledLibraries": _files(r"[^/]+\.(?:jar|dll|so(?:\.\d+)*|dylib|a|lib|whl|egg|aar)"),
    "CIFiles": _files(
        r"\.github/workflows/[^/]+|\.circleci/[^/]+|jenkinsfile[^/]*"
        r"|\.?(?:travis|gitlab-ci|appveyor|azure-pipelines|cirrus|drone|bitbucket-pipelines)\.ya?ml"
    ),
    "PackagingFiles": _files(
        r"(?:docker|container|vagrant)file[^/]*|(?:docker-)?compose\.ya?ml|chart\.yaml|debian/[^/]+|pkgbuild"
        r"|snapcraft\.yaml|[^/]+\.(?:spec|wxs|nsi|iss|nuspec|service)"
    ),
    "SettingsFiles": _files(
        r"[^/]+\.(?:conf|cfg|ini|properties)(?:\.\w+)?|(?:conf|config|etc)/[^/]+\.(?:xml|ya?ml|json)"
    ),
    "ShellScripts": _files(r"[^/]+\.(?:sh|bash|ksh|csh|zsh)"),
}
_PLATFORMS = {
    platform: re.compile(rf"(?<![a-z0-9])(?:{words})(?![a-z0-9]){suffixes}")
    for platform, words, suffixes in (
        ("windows", "windows|win32|win64|mingw|cygwin|msvc", r"|\.(?:bat|cmd|ps1|dll|exe|sln|vcx?proj)$"),
        ("linux", "linux", ""),
        ("macos", "darwin|osx|macos|macosx", r"|\.dylib$"),
        ("bsd", "bsd|freebsd|openbsd|netbsd", ""),
        ("solaris", "solaris|sunos", ""),
        ("aix", "aix", ""),
        ("android", "android", ""),
        ("ios", "ios|iphone", ""),
        ("x86", "x86|x64|i[36]86|amd64", ""),
        ("arm", "arm|arm64|armv\\d|aarch64", ""),
        ("powerpc", "ppc|ppc64|ppc64le|powerpc", ""),
        ("sparc", "sparc|sparc64", ""),
        ("mips", "mips|mips64", ""),
        ("riscv", "riscv|riscv64", ""),
        ("s390", "s390|s390x", ""),
    )
}
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z][a-z])")
_LOCALE = re.compile(
    r"(?:^|/)(?:locales?|i18n|l10n|translations?|lang|po)/([a-z]{2}(?:[-_][A-Za-z]{2,4})?)[/.]"
    r"|_([a-z]{2}(?:_[A-Z]{2})?)\.(?:properties|po)$"
)

PREDICTORS = [
    Predictor(name, "configuration", unit, definition)
    for name, unit, definition in (
        ("BuildFiles", "files", "Files of a build system: Makefiles, `pom.xml`, `CMakeLists.txt` and so on."),
        ("BuildSystems", "systems", "Distinct build systems with a file in the tree."),
        ("DependencyFiles", "files", "Manifests that declare dependencies: `package.json`, `go.mod` and so on."),
        ("BundledLibraries", "files", "Compiled libraries kept in the tree: `.jar`, `.dll`, `.so` and so on."),
        ("Submodules", "submodules", "Git submodules. Their content is not measured."),
        ("CIFiles", "files", "Continuous-integration definitions."),
        ("PackagingFiles", "files", "Container, installer, service and distribution-package definitions."),
        ("SettingsFiles", "files", "Run-time settings outside tests: `.conf`, `.ini`, `.properties`, `conf/*.xml`."),
        ("ShellScripts", "files", "Files with the extension of a Unix shell."),
        ("PlatformFiles", "files", "Files whose path or extension names an operating system or a processor."),
        ("WindowsFiles", "files", "Those of the platform files that are for Windows."),
        ("TreePlatforms", "platforms", "Distinct operating systems and processors that paths name."),
        ("Locales", "locales", "Distinct locales that have a translation file or folder."),
        ("FileTypes", "extensions", "Distinct file extensions."),
    )
]


def measure(repository: Repository, windows: Sequence[Window]) -> Measurements:
    """The predictors of each window, from file names alone. Vendored files count only as bundled libraries."""
    version = code_version("families/configuration/build_files.py", "sources/repository")
    return measure_windows(repository, windows, PREDICTORS, version, _compute)


def _compute(repository: Repository, windows: Mapping[str, Window]) -> Iterator[tuple[str, Outcome]]:
    traits_of = cache(lambda path: _traits(path, repository.scope.role(path)))
    for key, window in windows.items():
        entries = repository.tree(window.rev or "")
        yield key, Outcome(_values(entries, traits_of)) if entries else Outcome(caveats=[NO_FILES])


def _values(entries: list[Entry], traits_of: Callable[[str], list[tuple[str, str]]]) -> dict[str, float]:
    found: dict[str, set[str]] = {predictor.name: set() for predictor in PREDICTORS}
    for entry in entries:
        if entry.mode == "160000":
            found["Submodules"].add(entry.path)
        elif entry.is_file:
            for name, member in traits_of(entry.path):
                found[name].add(member)
    return {name: len(members) for name, members in found.items()}


def _traits(path: str, role: str | None) -> list[tuple[str, str]]:
    """The predictors that a file bears on, each with the thing that it counts once: the file, a system, a locale."""
    kinds = {kind for kind, pattern in _KINDS.items() if pattern.search(path)}
    if role == VENDORED:
        return [(kind, path) for kind in kinds & {"BundledLibraries"}]
    if role != PRODUCTION:
        kinds.discard("SettingsFiles")
    traits = [(kind, path) for kind in kinds]
    for system, pattern in _BUILD_SYSTEMS.items():
        if pattern.search(path.rpartition("/")[2]):
            traits += [("BuildFiles", path), ("BuildSystems", system)]
    words = _WORD_START.sub("-", path).lower()
    for platform, pattern in _PLATFORMS.items():
        if pattern.search(words):
            traits += [("PlatformFiles", path), ("TreePlatforms", platform)]
            traits += [("WindowsFiles", path)] * (platform == "windows")
    if locale := _LOCALE.search(path):
        traits.append(("Locales", (locale[1] or locale[2]).lower().replace("-", "_")))
    if suffix := suffix_of(path):
        traits.append(("FileTypes", suffix.lower()))
    return traits
