import gzip
import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import ForecasterError, InputError
from features.sources.mail import mbox
from features.sources.mail.detect import mail_format
from features.sources.mail.read_mail import read_mail
from tests.support.mail import mail_of, message
from tests.support.services import PonyMail

THREE = message("2020-01-05", id="a") + message("2020-01-06", "bob", reply=True, id="b") + message("2020-02-01", id="c")


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_real_archives_give_what_is_expected(shared):
    expected = json.loads((shared / "exports" / "expected.json").read_bytes())
    for name, facts in expected.items():
        path = shared / "exports" / name
        assert mail_format(path) == ("mbox" if name.startswith("mbox/") else None), name
        if name.startswith("mbox/"):
            mail = read_mail(path)
            assert mail.records == facts["records"]
            assert facts["first"] is None or (str(mail.first), str(mail.last)) == (facts["first"], facts["last"])


@pytest.mark.parametrize(
    "content",
    [
        THREE,
        THREE.replace("\n", "\r\n"),
        THREE.replace("\n", "\r"),
        THREE.encode("utf-16"),
        THREE.encode("utf-8-sig"),
        THREE.replace("Hello", "Héllo").encode("cp1252"),
        gzip.compress(THREE.encode()),
        "\nArchive of the list\n\n" + THREE,
        THREE.replace("Message-ID: ", "MESSAGE-ID:\n\t").replace("Date:", "date:"),
        THREE + THREE,
    ],
    ids=range(10),
)
def test_an_mbox_however_it_is_saved(tmp_path, content):
    table = read_mail(save(tmp_path / "dev-2020-January.txt", content)).table
    assert table["date"].dt.date.tolist() == [date(2020, 1, 5), date(2020, 1, 6), date(2020, 2, 1)]
    assert table["sender"].tolist() == ["ann@example.org", "bob@example.org", "ann@example.org"]
    assert (table["threads"].tolist(), set(table["list"])) == ([1, 0, 1], {"dev"})


def test_body_text_starts_no_message_and_sets_no_header(tmp_path):
    body = "From here on it fails.\nError: bad\n\nFrom my log:\nDate: 1 Jan 2019\n\nIn-Reply-To: <x>"
    mail = mail_of(tmp_path, dev=[message("2020-01-05", body=body)])
    assert (mail.records, mail.table["threads"].sum()) == (1, 1)


@pytest.mark.parametrize("chunk", [1, 7, 190, 1000])
def test_messages_are_found_across_the_ends_of_chunks(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(mbox, "CHUNK", chunk)
    monkeypatch.setattr(mbox, "LONGEST_HEADERS", 300)
    mail = mail_of(tmp_path, dev=[message("2020-01-05", reply=True, body="x" * 37 * n) for n in range(20)])
    assert (mail.records, mail.left_out, mail.table["threads"].sum()) == (20, {}, 0)


def test_dates_are_as_written_and_impossible_ones_give_way_to_the_arrival(tmp_path):
    headers = ["Tue, 31 Mar 2020 23:59:00 -0900", "1 Apr 100 10:00 +50579034", "1 Jan 1970 00:00", "31 Feb 2020", ""]
    messages = [message("2020-04-09", date=header) for header in headers] + [message("1945-02-07", date="soon")]
    mail = mail_of(tmp_path, dev=messages)
    assert mail.table["date"].dt.strftime("%F").tolist() == ["2020-03-31", "2000-04-01", *["2020-04-09"] * 3]
    assert mail.left_out == {"messages with no possible date": 1}
    assert "3 messages by arrival" in mail.warnings[0]


def test_a_message_counts_once_for_each_list_on_its_earliest_day(tmp_path):
    nameless = message("2020-01-07").replace("Message-ID", "X-Other")
    copies = [message("2020-03-01", id="a"), message("2020-01-05", id="a"), nameless, nameless]
    mail = mail_of(tmp_path, dev=copies, users=[message("2020-01-05", id="a")])
    assert mail.by_list == {"dev": ("technical", 2), "users": ("general", 1)}
    assert (mail.last, mail.left_out) == (date(2020, 1, 7), {"repeats of a message": 2})


def test_a_pipermail_folder_is_read_without_its_pages_and_attachments(tmp_path):
    save(tmp_path / "widget-users" / "2020-January.txt", THREE)
    save(tmp_path / "widget-users" / "2020-January.txt.gz", gzip.compress(THREE.encode()))
    save(tmp_path / "widget-users" / "2020-March.txt", "")
    save(tmp_path / "widget-users" / "2020-January" / "000001.html", "<html>")
    save(tmp_path / "widget-users" / "attachments" / "fix.patch", message("2020-01-09"))
    save(tmp_path / "README.md", "Our lists")
    mail = read_mail(tmp_path)
    assert mail.by_list == {"widget-users": ("general", 3)}
    assert mail.warnings == [f"{tmp_path}: skipped 1 file without mail: 'README.md'."]


def test_a_maildir_with_a_subfolder_and_a_delivery_under_way(tmp_path):
    box = tmp_path / "users"
    for name in ("cur/1.host,S", "new/2.host", "tmp/3.host", ".sparc/cur/4.host"):
        save(box / name, message("2020-01-05").partition("\n")[2])
    save(
        box / "cur" / "5", message("2020-01-05", headers="List-Id: Talk <dev.widget.example.org>\n").partition("\n")[2]
    )
    assert mail_format(box) == "maildir"
    assert read_mail(box).by_list == {"dev": ("technical", 1), "sparc": ("Sparc", 1), "users": ("general", 2)}


def test_a_pony_mail_address(tmp_path):
    service = PonyMail()
    service.active_months = {"2020-12": 4, "2021-02": 9}
    try:
        assert read_mail([service.address]).by_list == {"dev": ("technical", 13)}
    finally:
        service.close()
    assert read_mail([service.address], offline=True).records == 13
    with pytest.raises(InputError, match="is a tracker"):
        read_mail([f"{service.url}/browse/WID"])


def test_a_mistyped_list_gets_a_suggestion(tmp_path):
    assert "Did you mean 'users'" in mail_of(tmp_path, {"user": "ignore"}, users=[THREE]).warnings[0]


@pytest.mark.parametrize(("content", "said"), [("", "holds no mail"), ("id,created\n1,2020-01-01\n", "neither")])
def test_other_files_are_refused(tmp_path, content, said):
    with pytest.raises(InputError, match=said):
        read_mail(save(tmp_path / "dev.mbox", content))


@given(
    st.sampled_from(
        [THREE.encode(), gzip.compress(THREE.encode()), b"month,list,messages\n2020-01,dev,5\n2020-02,dev,6"]
    ),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.binary(max_size=6)), max_size=4),
)
def test_damaged_files_give_mail_or_our_own_error(tmp_path, content, edits):
    for share, length, new in edits:
        at = int(share * len(content))
        content = content[:at] + new + content[at + length :]
    path = save(tmp_path / "dev", content)
    assert mail_format(path) in (None, "mbox", "message", "mail-counts")
    try:
        assert len(read_mail(path).table) <= 3
    except ForecasterError as error:
        assert "dev" in str(error)
