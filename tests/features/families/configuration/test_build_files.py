from features.families.configuration import build_files as tree
from tests.support.repositories import Builder, window

PATHS = """
Makefile pom.xml core/pom.xml requirements-dev.txt lib/a.jar vendor/b.so vendor/linux/Makefile
.github/workflows/ci.yml Dockerfile conf/site.xml app.conf.sample tests/app.conf bin/run.sh bin/run.cmd
src/Win32Socket.c src/os_linux_arm64.c src/alarm.c src/studios.c po/de.po messages_de.properties locale/pt_BR/a.txt
"""


def test_values_match_those_worked_out_on_paper(tmp_path):
    repo = Builder(tmp_path)
    first = repo.commit(dict.fromkeys(PATHS.split(), ""))
    repo.git("update-index", "--add", "--cacheinfo", f"160000,{first},module")
    repo.git("commit", "--message", "Add a submodule")
    result = tree.measure(repo.open(), [window()])
    expected = {
        "BuildFiles": 3,
        "BuildSystems": 2,
        "DependencyFiles": 3,
        "BundledLibraries": 2,
        "Submodules": 1,
        "CIFiles": 1,
        "PackagingFiles": 1,
        "SettingsFiles": 3,
        "ShellScripts": 1,
        "PlatformFiles": 3,
        "WindowsFiles": 2,
        "TreePlatforms": 3,
        "Locales": 2,
        "FileTypes": 11,  # xml txt jar yml sample conf sh cmd c po properties
    }
    assert result.values == [expected]
    assert [predictor.name for predictor in result.predictors] == list(expected)
    assert tree.measure(repo.open(include=["core"]), [window()]).values[0]["BuildFiles"] == 1
