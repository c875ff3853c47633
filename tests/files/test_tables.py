import gzip

import pytest

from lcp_ref.files.load import load
from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import respelt
from lcp_ref.files.tables import parse_table
from proofs_check.terms.errors import InputError
from tests.files.samples import CLEAN, PROBLEM, load_vector, numbers, saved

SAME = {
    "clean": CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 BE": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows-1252": ("Größe in €\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", "  ").replace(".", ","),
    "quoted decimal commas": '"2,5",-1,"-1234,5"\n"0,125",3000,"0,75"\n',
    "thousands": '2.5,-1,"-1,234.5"\n0.125,"3,000",0.75\n',
    "thousands points": "2,5;-1;-1.234,5\n0,125;3.000;0,75\n",
    "thousands spaces": "2,5;-1;-1\u00a0234,5\n0,125;3\u202f000;0,75\n",
    "aligned": "   2.5\t  -1  -1234.5 \n 0.125 3000 \t 0.75\n",
    "comma and space": CLEAN.replace(",", ", "),
    "Unicode minus": CLEAN.replace("-", "−"),
    "Fortran": " 0.25D+01 -1.d0 -1.2345D3\n 1.25d-001 .3E+004 7.5-001\n",
    "fractions": "5/2,-1,-2469/2\n1/8,3000,3//4\n",
    "bar": "2.5 -1 | -1234.5\n0.125 3000 | 0.75\n",
    "Markdown": "| M1 | M2 | q |\n|---|--:|---|\n| 2.5 | -1 | -1234.5 |\n| 0.125 | 3000 | 0.75 |\n",
    "MATLAB's row ends": "2.5 -1 -1234.5;\n0.125 3000 0.75;\n",
    "MATLAB's brackets": "[2.5, -1, -1234.5; 0.125, 3000, 0.75];\n",
    "printed by NumPy": "[[ 2.5 -1. -1234.5]\n [ 0.125 3000. 0.75]]\n",
    "NumPy's repr": "array([[ 2.5e+00, -1., -1234.5],\n       [ 0.125, 3000., 0.75]])\n",
    "a MATLAB script": "M = [2.5 -1\n 0.125 3000;];\nq = [-1234.5; 0.75];\n",
    "a Python script": "q = [-1234.5, 0.75]\nM = np.array([[2.5, -1], [0.125, 3000]])\n",
    "title with a list": "size: [2 3]\n" + CLEAN,
    "title": "Contact problem 7, exported 2024-05-01\n\n" + CLEAN,
    "title in brackets": "[M | q]\n" + CLEAN,
    "Excel's sep": "sep=;\n" + CLEAN.replace(",", ";"),
    "remarks": "# 1 2 3\n2.5,-1,-1234.5 # first\n% 4,5,6\n0.125,3000,0.75\n# Source: our model\n",
    "empty rows and margins": ",,,,\n,2.5,-1,-1234.5,\n,,,,\n\n,0.125,3000,0.75,\n,,,,\n",
    "empty column before q": "2.5,-1,,-1234.5\n0.125,3000,,0.75\n",
    "header": "a,b,rhs\n" + CLEAN,
    "MATLAB's display": "A =\n\n  1.0e+03 *\n\n .0025 -0.001 -1.2345\n 0.000125 3.0000 0.00075\n",
    "Julia": "M = [2.5 -1 # first\n     0.125 3000]\nq = -[1234.5, -0.75]\n",
    "transposed": "% LCP\nM = [2.5 0.125; -1 3000]'; q = [-1234.5 ...\n 0.75]';\n",
    "R's cbind": '"","","","q"\n"1",2.5,-1,-1234.5\n"2",0.125,3000,0.75\n',
    "R's cbind, unquoted": ",,,q\n1,2.5,-1,-1234.5\n2,0.125,3000,0.75\n",
    "R's cbind, no row names": '"","","q"\n' + CLEAN,
    "R's numbered columns": '"1","2","3"\n' + CLEAN,
    "pandas, named index": "node,0,1,2\n0,2.5,-1,-1234.5\n1,0.125,3000,0.75\n",
    "pandas, some rows": ",a,b,c\n3,2.5,-1,-1234.5\n7,0.125,3000,0.75\n",
    "q first, under units": "Q,M2,M1\n[N],[N/m],[N/m]\n-1234.5,-1,2.5\n0.75,3000,0.125\n",
    "column of notes": "M1,M2,q,note\n2.5,-1,-1234.5,checked\n0.125,3000,0.75,\n",
    "index": "i,M1,M2,q\n2,0.125,3000,0.75\n1,2.5,-1,-1234.5\n",
    "pandas": ",0,1,2\n0,2.5,-1,-1234.5\n1,0.125,3000,0.75\n",
    "pandas, q added": "0,1,q\n" + CLEAN,
    "pandas, saved twice": ",Unnamed: 0,0,1,2\n0,0,2.5,-1,-1234.5\n1,1,0.125,3000,0.75\n",
    "pandas, printed": "       0     1       2\n0  2.500    -1 -1234.5\n1  0.125  3000    0.75\n",
    "R's write.csv": '"","V1","V2","q"\n"1",2.5,-1,-1234.5\n"2",0.125,3000,0.75\n',
    "R's write.table": '"V1" "V2" "V3"\n"1" 2.5 -1 -1234.5\n"2" 0.125 3000 0.75\n',
    "q as a labelled row": "q,-1234.5,0.75\nrow 1,2.5,-1\nrow 2,0.125,3000\n",
    "q as a row apart": "2.5,-1\n0.125,3000\n\n-1234.5,0.75\n",
}


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_reads_as_the_clean_file(tmp_path, variant):
    assert numbers(load(saved(tmp_path, "p.CSV", SAME[variant]))) == PROBLEM


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\t1,234\n", "line 1, column 2: '1,234' is ambiguous"),
        ("1;1.234\n", "line 1, column 2: '1.234' is ambiguous"),
        ("1,5;2;3\n4;0.5;6\n", "mixes decimal points and decimal commas"),
        ("1,2\n3,4\n5,6\n", "ambiguous: line 1 may be a header, or line 3 may be q"),
        ("# [M q] here\n1 2 3\n4 5 6\n", "ambiguous: it may be a title"),
        ("1,,3\n4,5,6\n", "line 1, column 2: the entry is empty"),
        (",1,2\n4,5,6\n", "line 1, column 1: the entry is empty"),
        ("M1,M2,q\n1,2,\n4,5,\n", "line 2, column 3: the entry is empty"),
        ("1,2,3\n4,5\n", "line 2, column 3: the entry is empty"),
        ("l,2,3\n4,5,6\n", "line 1, column 1: 'l' is not a number"),
        ("#DIV/0!,2,3\n4,5,6\n", "line 1, column 1"),
        ("1,2\nNA,NA\n", "line 2, column 1"),
        ("1,2,3\n4,5,6\nTotal,7,9\n", "line 3, column 1"),
        ("1,2,3\nsome words\n4,5,6\n", "line 2"),
        (CLEAN + "Source: our model\n", "line 3.* is not a number"),
        ("M1,M2,q\n1,2,3\nM1,M2,q\n4,5,6\n", "line 3"),
        ("ub: 1\n" + CLEAN, "line 1: 'ub' looks like part of the problem"),
        ("M1,M2,upper_bound\n" + CLEAN, "'upper_bound' looks like part of the problem"),
        ("M1,M2,x\n" + CLEAN, "leaves room for q"),
        ("b,A1,A2\n" + CLEAN, "leaves room for q"),
        ("M1,M2,-q\n" + CLEAN, "'-q', which may not be q itself"),
        ("""{"M'": [[2, 1], [0, 2]], "q": [1, 1]}""", "may not be M itself"),
        ("# [q | M]\n" + CLEAN, "may say that q comes first"),
        ("row,col,value\n1,1,2\n1,2,1\n2,2,3\n", "lists entries by their places"),
        ("M = [2 1; 0 2]\nq = -ones(2, 1)\n", "line 2.*Programs are not run"),
        ("M = [2 1; 0 2]\nq = [1 1]\nM(1, 1) = 3\n", "line 3.*Programs are not run"),
        ("M = [2 1; 0 2] / 2\nq = [1 1]\n", "line 1.*Programs are not run"),
        ("M = [2]\nq = [1]\n%{\nlb = [1]\n%}\n", "line 3"),
        ("M = [2 - 1; 0 2]\n", "'-' is not a number"),
        ("M = [[1, 2] [3, 4]]\n", "ambiguous"),  # Julia takes these for columns
        ("M = [2 1\n 0]\n", "row 2 has 1 entries"),
        ("0,1,2,3\n" + "5,6,7,8\n" * 3, "ambiguous: line 1 may number the columns"),
        ("".join(f"{i},5,6,7,8\n" for i in range(4)), "ambiguous: column 1 may number the rows"),
        ("0,5.0,6.5\n1,7.5,8.5\n", "ambiguous: column 1 may number the rows"),
        ("0,1\n1,0,-1\n", "line 1, column 3: the entry is empty"),
        ("1,02-Jan\n", "'02-Jan' is not a number"),
        ("2,nan\n", "'nan' is not a finite number"),
        ("M1,M2,M3\n1,2,3\n4,5,6\n", "leaves room for q"),
        ("1,2,3,4\n", "a 1×4 table"),
        ("x0\n1\n", "holds 'x0' but no M"),
        ("1 2\n|\n3\n", "line 3"),
        ("M1,M2,q\n", "no rows of numbers"),
        ("", "no rows of numbers"),
        ("# Created by Octave 9\n# name: M\n 1 2\n", "save -v7"),
        (b"\x80\4\x95", "pickle"),
        (b"1,2\n" + bytes(range(256)), "not text"),
        (CLEAN.encode("utf-16-be"), "Save text as UTF-8"),  # without a byte-order mark
        (gzip.compress(CLEAN.encode())[:-9], "Cannot read.*ended before"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, "p.csv", content))


@pytest.mark.parametrize(
    "content",
    [
        "-0.5\n2\n1.25\n",
        "-0.5,2,1.25",
        "-0.5 2 1.25\n",
        "-0,5;2;1,25\n",
        "-0,5\n2\n1,25\n",
        "X\n-0,5\n2\n1,25\n",
        "-0,5;\n2,0;\n1,25;\n",
        "x =\n\n  -0.5\n   2\n 1.25\n",
        "s,x\n1,-0.5\n0,2\n0,1.25\n",
        "s,1,0,0\nx,-0.5,2,1.25\n",
        "i,value\n1,-0.5\n2,2\n3,1.25\n",
        ",0\n0,-0.5\n1,2\n2,1.25\n",
        "0   -0.50\n1    2.00\n2    1.25\ndtype: float64\n",
        "0\n-0.5\n2.0\n1.25\n",
        "0,-0.5\n1,2.0\n2,1.25\n",
        "0,1,2\n-0.5,2.0,1.25\n",
        "[np.float64(-0.5), np.float64(2.0), np.float64(1.25)]",
        "x3 1.25\nx1 -0.5\nx2 2\n",
        "x1,x2,x3,s1,s2,s3\n-0.5,2,1.25,1,0,0\n",
        "[-0.5  2.\n  1.25]\n",
        "[-0.5; 2; 1.25]",
        "z = [-0.5  2.    1.25]\n",
        "s: [1, 0, 0]\nx: [-0.5, 2, 1.25]\n",
        "Matrix([[-1/2], [2], [5/4]])",
    ],
)
def test_a_vector_is_a_row_or_a_column(tmp_path, content):
    found = load_vector(saved(tmp_path, "x.txt", content), 3, "x")
    assert list(map(str, found)) == ["-1/2", "2", "5/4"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,5\n3,5\n", "decimal comma, that is ambiguous"),
        ("1,234\n5\n6\n", "'1,234' is ambiguous"),
        ("s\n1\n2\n3\n", "has 's' but no x"),
        ("-x\n1\n2\n3\n", "may not be x itself"),
        ("i\n1\n2\n3\n", "has 'i' but no x"),
        ("1\n2\n", "must have length 3, not 2"),
        ("x1,x2,s1\n1,2,3\n", "must have length 3, not 2"),
        ("[1,5 2,5 3]", "ambiguous"),
        ("s = [1 2 3]", 'no "x"'),
        ("x = [1 2 3]\nx = [4 5 6]", "line 2: x is given a second time"),
        ("[1 2 ... 3]", "not a number"),
    ],
)
def test_a_doubtful_vector_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load_vector(saved(tmp_path, "x.txt", content), 3, "x")


@pytest.mark.parametrize(
    ("content", "M"),
    [
        ("0.0,1,2\n-1,0,3\n-2,-3,0\n", [[0, 1, 2], [-1, 0, 3], [-2, -3, 0]]),
        ("node,0,1\n0,2,5\n1,1,1\n", [[2, 5], [1, 1]]),
        ("    M1\n0 -1.5\n", [[-1.5]]),
        (",Unnamed: 0,0,1\n0,0,5,6\n1,1,7,8\n", [[5, 6], [7, 8]]),
    ],
)
def test_numbering_is_told_from_entries(tmp_path, content, M):
    assert numbers(load(saved(tmp_path, "M.csv", content))) == numbers(load(M))


@pytest.mark.parametrize("between", ["\n", ","])
def test_a_vector_may_begin_with_an_integer_0(tmp_path, between):
    path = saved(tmp_path, "x.txt", between.join(["0", "1.0", "2.5"]))
    assert list(map(str, load_vector(path, 3, "x"))) == ["0", "1", "5/2"]


@pytest.mark.parametrize(
    ("encoding", "content"),
    [("cp1252", "µ = 1\n-30\n-1\n1\xa0234.5\n\n"), ("utf-8", "−30\n−1\n1\xa0234.5\n")],
)
def test_a_short_text_is_not_taken_for_another_encoding(tmp_path, encoding, content):
    for padding in ("", "\n"):  # only an even number of bytes could be UTF-16
        path = saved(tmp_path, "q.txt", (content + padding).encode(encoding))
        assert list(map(str, load_vector(path, 3, "q"))) == ["-30", "-1", "2469/2"]


def test_a_table_keeps_digits_lines_and_what_is_not_finite(tmp_path):
    table = parse_table("# k;mu;x1\n0;1,000;NaN\n\n1;2,50D-03;-Infinity\n", Notes("t"))
    assert table.header == ["k", "mu", "x1"]
    assert table.rows.tolist() == [["0", "1.000", "nan"], ["1", "2.50e-03", "-inf"]]
    assert table.lines == [2, 4]


@pytest.mark.parametrize("cell", ["1-100", "1e", "--1", ".", "1.2.3", "1_000", "0x10", "2²", "5%"])
def test_not_a_number(cell):
    assert respelt(cell) is None
    assert respelt(cell, ",") is None
