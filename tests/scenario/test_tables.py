import csv
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.runtime.messages import name_complaint
from pipeline.tables.matrices import read_matrix
from pipeline.tables.table import read_table
from pipeline.tables.writing import write_csv

CLEAN = "name,size,share\nÖsterreich,1234567,0.25\nNA,1200,0.5\n"
EXPECTED = (["Österreich", "NA"], [1234567, 1200], [0.25, 0.5])


def contents(source):
    table = read_table(source, ["name", "size"], ["share"])
    found = (
        table.texts("name", unique=True),
        table.numbers("size").tolist(),
        table.numbers("share", high=1, default=0).tolist(),
    )
    table.check()
    return found


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(file, encoding):
    assert contents(file(CLEAN, encoding=encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Île-de-France", "Cataluña", "Baden-Württemberg", "Côte d’Azur"]),
        ("cp1250", ["Łódź", "Śląskie", "Małopolskie"]),
        ("cp1251", ["София", "Пловдив", "Варна", "Велико Търново"]),
        ("cp1253", ["Αττική", "Κρήτη", "Θεσσαλία", "Ήπειρος"]),
    ],
)
def test_code_pages(file, encoding, names):
    text = "name,size\n" + "".join(f"{name},1\n" for name in names)
    assert contents(file(text, encoding=encoding))[0] == names


def test_a_code_page_that_could_be_another_is_named_with_its_reading(file, warned):
    assert contents(file("name,size\nPlzeň,1\n", encoding="cp1250"))[0] == ["Plzeò"]
    assert "Windows-1252 it says Plzeò" in warned()


@pytest.mark.parametrize(
    "text",
    [
        "name;size;share\r\nÖsterreich;1.234.567;0,25\r\nNA;1.200;0,5\r\n",
        "name\tsize\tshare\rÖsterreich\t1 234 567\t25 %\rNA\t1\u202f200\t50%\r",
        'name,size,share\nÖsterreich,"1,234,567",25%\nNA,"1,200",.5',
        'name,size,share\nÖsterreich,"1.234.567","0,25"\nNA,1.200,"0,5"',
        "sep=;\nname;size;share\nÖsterreich;1'234'567;2.5E-01\nNA;1.2e3;0.5\n",
        "People, 2021\n\n,,\n Share , NAME,Size \n\n0.25, Österreich ,1234567\n0.5,NA,1200\n,,",
        ",name,size,share,remark\n0,Österreich,1234567,0.25,x\n1,NA,1200,0.5\nSource: a census",
    ],
)
def test_files_as_people_save_them(file, text):
    assert contents(file(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name;size\nA;1.234\n", 'row 2: size is "1.234", which is ambiguous'),
        ("name\tsize\nA\t1,234\n", "Write 1234 or 1,2340."),
        ("name;size\nA;800.000\n", "Write 800000 or 800.0000."),
        ("name;size\nA;0,5\nB;0.5\nC;1,234\n", 'row 4: size is "1,234", which is ambiguous'),
        ("name,size\nA,1,234\n", "row 2: it has 3 cells but the header has 2"),
        ("name,size\nA,12 34\n", "must be a number"),
        ("name,size\nA,nan\n", "must be a number"),
        ("name,size\nA,1e999\n", "finite"),
        ("name,size\nA,\n", "size is blank"),
        ("name,size,share\nA,1,94\n", "between 0 and 1. Did you mean 0.94?"),
        ("name,size\nA,1\na,2\n", 'row 3: name "a" is also in row 2'),
        ("name,size,shares\nA,1,0.5\n", 'Did you mean "share"?'),
        ("name,sise\nA,1\n", 'Is "sise" meant to be it?'),
        ("name,size,Size\nA,1,2\n", "appears twice"),
        ('name,size\n"A,1\nB,2\n', "row 2: a quotation mark is never closed"),
        ("name,size\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as xlsx"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(file, refusal, text, cause):
    message = refusal(contents, file(text))
    assert cause in message
    assert "table.csv" in message


def test_all_problems_come_at_once_with_their_rows_in_the_file(file, refusal):
    message = refusal(contents, file("Title\n\nname,size,share\nA,x,0\n\n,-1,2\n"))
    assert "4 problems" in message
    assert message.count("row 6") == 3


def test_workbooks(tmp_path, refusal):
    rows = [["People"], [], [None, "Name", "Size", "Share"], [None, "Österreich", 1234567, 0.25]]
    rows.append([None, "NA", "1200", "50%"])
    assert contents(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Data=rows)) == EXPECTED
    two = workbook(tmp_path / "b.xlsx", Old=[["name", "size"], [7, 1.234]], New=rows)
    assert "Several sheets" in refusal(contents, two)
    assert contents(f"{two}#new") == EXPECTED
    assert contents(f"{two}#Old") == (["7"], [1.234], [0])
    assert 'Did you mean "New"?' in refusal(contents, f"{two}#Neww")


def test_a_formula_without_its_value_is_not_taken_for_a_blank(tmp_path, refusal):
    book = workbook(tmp_path / "a.xlsx", Data=[["name", "size", "share"], ["A", 1, "=1/2"]])
    assert "cell C2 has a formula" in refusal(contents, book)


def test_size_limits(file, tmp_path, refusal):
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        book.writestr("xl/sharedStrings.xml", bytes(51 * 10**6))
    assert "limit of 50 MB" in refusal(contents, tmp_path / "bomb.xlsx")
    assert "limit of 20 MB" in refusal(contents, file(bytes(21 * 10**6)))
    assert "2,000 columns" in refusal(contents, file("name,size" + ",x" * 2000))
    long = file("name,size\n" + "A,1\n" * 200)
    assert "limit of 100 rows" in refusal(read_table, long, ["name"], max_rows=100)


names = st.text(min_size=1, max_size=8) | st.text("=+-@'\";,|# 1a", min_size=1, max_size=5)
AWKWARD = ["NA", "=cmd|' /C calc'!A0", "'=1", "-", "@x", "a;=b", "<b>&", "007", "1,5", "#1", "'t"]


@given(st.lists(names.filter(lambda name: not name_complaint(name)), min_size=1, max_size=4))
def test_written_text_reads_back_the_same_and_is_no_formula(tmp_path_factory, drawn):
    texts, path = AWKWARD + drawn, tmp_path_factory.getbasetemp() / "written.csv"
    frame = pd.DataFrame({"name": texts, "size": 1.234, "=x": -1.0})
    write_csv(frame, path)
    for source in (path, frame):
        table = read_table(source, ["name", "size", "=x"])
        assert table.texts("name") == texts
        assert set(table.numbers("size")) == {1.234}
        assert set(table.numbers("=x", low=-1)) == {-1}
    with path.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert not any(cell[0] in "=+-@" for cell in header + [row[0] for row in rows])


@pytest.mark.parametrize("name", ["plain", "a;b"])
def test_every_kind_of_column_is_written_as_pandas_would(tmp_path, name):
    columns = {
        "float": [0.1 + 0.2, np.nan, 1e-7],
        "whole": [1, 2, 10**17],
        "nullable": pd.array([1, None, 3], dtype="Int64"),
        "flag": [True, False, True],
        "text": [name, None, 'é, "x"\n'],
        "category": pd.Categorical(["a", None, "b"]),
        "date": pd.to_datetime(["2021-01-02", None, "2021-03-04"]),
        "mixed": ["x", 1.5, None],
    }
    frame, quoting = pd.DataFrame(columns), csv.QUOTE_NONNUMERIC * (";" in name)
    expected = frame.to_csv(index=False, lineterminator="\n", quoting=quoting)
    assert write_csv(frame, tmp_path / "frame.csv").read_bytes() == expected.encode()


def test_plain_columns_are_written_as_their_frame_is(tmp_path):
    columns = {"=n": np.arange(2), "x": np.array([0.1, -1e22]), "name": np.array(["=1", "é;"])}
    plain = write_csv(columns, tmp_path / "plain.csv").read_bytes()
    assert plain == write_csv(pd.DataFrame(columns), tmp_path / "frame.csv").read_bytes()


@given(st.floats(0, 1e12).map(lambda value: round(value, 2)), st.sampled_from([",.", ".,", " ,"]))
def test_any_number_in_any_notation(tmp_path_factory, value, marks):
    path = tmp_path_factory.getbasetemp() / "number.csv"
    path.write_text(f"name;size\nA;{f'{value:,.2f}'.translate(str.maketrans(',.', marks))}\n")
    assert contents(path)[1] == [value]


@pytest.mark.parametrize(
    "text",
    [
        "1,2.5\n3,4\n",
        "1;2,5\n3;4\n",
        "1 2.5\n3 4\n",
        ",A,B\nA,1,2.5\nB,3,4\n",
        "Contacts\n\nfrom/to,b,a\nA,2.5,1\nB,4,3\nSource: a survey\n",
        "Contacts,per day\n,,B,A\n,B,4,3\n,A,2.5,1\n",
        '"A","B"\n"A",1,2.5\n"B",3,4\n',
        "B,A\n4,3\n2.5,1\n",
        "B,4,3\nA,2.5,1\n",
    ],
)
def test_matrix_layouts(file, text):
    assert read_matrix(file(text), ["A", "B"]).tolist() == [[1, 2.5], [3, 4]]


def test_matrix_labels_may_be_numbers_and_the_matrix_one_cell(file):
    assert read_matrix(file(",2,1\n2,4,3\n1,2,1\n"), ["1", "2"]).tolist() == [[1, 2], [3, 4]]
    for text in ("3", ",A\nA,3", "name,A\nA,3", "A\n3"):
        assert read_matrix(file(text), ["A"]).tolist() == [[3]]


def test_a_matrix_is_matched_by_name_in_any_order(file):
    rng = np.random.default_rng(1)
    labels = list("abcde")
    frame = pd.DataFrame(rng.random((5, 5)), labels, labels)
    shuffled = frame.loc[rng.permutation(labels), rng.permutation(labels)]
    assert np.array_equal(read_matrix(file(shuffled.to_csv()), labels), frame)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2\n3,4\n5,6\n", "3 rows and 2 columns"),
        ("1,2,3\n4,5,6\n", "2 rows and 3 columns"),
        ("1,2,3\n4,5,6\n7,8,9\n", "must be 2 × 2"),
        (",A,C\nA,1,2\nB,3,4\n", 'column label "C" is not one of A, B'),
        (",A,B\nA,1,2\nA,3,4\n", "no row for B"),
        (",A,B\nA,1,-2\nB,3,4\n", 'row 2: column "B" is -2'),
        (",A,B\nA,1,2\nB,3\n", 'row 3: column "B" is blank'),
        ("x,2\n3,4\n", 'row 1: column 1 is "x"'),
    ],
)
def test_bad_matrices(file, refusal, text, cause):
    assert cause in refusal(read_matrix, file(text), ["A", "B"])
