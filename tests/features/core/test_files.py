import errno
import subprocess
import sys

import pytest

from features.core.errors import InputError
from features.core.files import atomic_writer, write_text

KILLED_WRITER = """
import sys, time
from features.core.files import atomic_writer
with atomic_writer(sys.argv[1]) as stream:
    stream.write(b"half")
    stream.flush()
    print("writing", flush=True)
    time.sleep(60)
"""


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "model"
    write_text(path, "old")
    with pytest.raises(InputError, match="No space left"), atomic_writer(path) as stream:
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_kill_leaves_the_old_file(tmp_path):
    path = tmp_path / "model"
    write_text(path, "old")
    with subprocess.Popen([sys.executable, "-c", KILLED_WRITER, path], stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline().strip() == b"writing"
        writer.kill()
    assert path.read_bytes() == b"old"


def test_two_writers_at_once_leave_the_whole_file_of_one(tmp_path):
    path = tmp_path / "model"
    with atomic_writer(path) as first:
        first.write(b"aa")
        with atomic_writer(path) as second:
            second.write(b"bbbbbb")
        assert path.read_bytes() == b"bbbbbb"
        first.write(b"aa")
    assert path.read_bytes() == b"aaaa"
