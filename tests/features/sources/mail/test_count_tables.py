import pytest

from features.core.errors import InputError
from features.sources.mail.detect import mail_format
from features.sources.mail.read_mail import read_mail


def table(folder, text, name="dev.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    "text",
    [
        "month,list,messages\n2020-01,dev,1200\n2020-02,dev,\n2020-03,dev,0\n",
        "Our mail\n\n Monat ;Liste;Nachrichten\nJan 2020;DEV;1.200\nMär 2020;dev@example.org;0\nSumme;;1.200\n",
        "Date\tPosts\n2020-01-01\t1200\n2020-03-01\t0\n2020-03-01\t0\n",
        "month,dev,total\n2020-01-31,1200,1200\n2020-03-31,0,0\n",
    ],
)
def test_count_tables_as_people_write_them(tmp_path, text):
    rows = read_mail(table(tmp_path, text)).table
    assert rows[["list", "messages"]].to_numpy().tolist() == [["dev", 1200], ["dev", 0]]
    assert rows["date"].dt.strftime("%F").tolist() == ["2020-01-01", "2020-03-01"]
    assert rows["end"].dt.strftime("%F").tolist() == ["2020-02-01", "2020-04-01"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("2020-01,dev,-3", "row 2.*not a count"),
        ("2020-01,dev,2.5", "row 2.*not a count"),
        ("2020-01,dev,many", "row 2.*not a number"),
        ("2020-13,dev,3", "row 2.*not a date"),
        ("2020-01,,3", "row 2.*name is missing"),
        ("2020-01,dev,3\n2020-01,dev,4", "row 3.*different count"),
        ("2020-01-01,dev,3\n2020-01-02,dev,4", "add the days up"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, rows, said):
    with pytest.raises(InputError, match=said):
        read_mail(table(tmp_path, f"month,list,messages\n{rows}\n"))


def test_overlapping_tables_count_a_month_once(tmp_path):
    table(tmp_path, "month,list,messages\n2020-01,dev,5\n2020-02,dev,2\n", "old.csv")
    table(tmp_path, "month,list,messages\n2020-01,dev,5\n2020-02,dev,7\n", "new.csv")
    mail = read_mail(tmp_path)
    assert mail.records == 12
    assert "differ on 1 month" in mail.warnings[0]


def test_only_tables_of_mail_are_taken_for_mail(tmp_path):
    assert mail_format(table(tmp_path, "month,list,count\n2020-01,dev,5\n")) == "mail-counts"
    assert mail_format(table(tmp_path, "month,count\n2020-01,5\n")) is None
    assert mail_format(table(tmp_path, "id,date,type,status,messages\n1,2020-01-01,bug,open,5\n")) is None


def test_real_tables_keep_every_row(shared):
    for path in (shared / "mail-counts").glob("*.csv"):
        counts = [int(line.split(",")[2]) for line in path.read_text(encoding="utf-8").split()[1:]]
        assert sorted(read_mail(path).table["messages"]) == sorted(counts)
