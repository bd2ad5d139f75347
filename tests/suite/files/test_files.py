"""Files as people save them give the clean file's numbers, or a message that names the cause."""

import datetime
import warnings
import zipfile
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems.registry import build
from suite.errors import InputError
from suite.files.cells import MAX_BYTES, MAX_CELLS
from suite.files.designs import read_designs
from suite.files.elements import read_elements
from tests.suite.files.writers import matlab, workbook, written

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = "x,amplitude,phase_deg,on_time\n-0.75,0.5,-10.5,0.25\n0.25,1,20,1\n"
COLUMNS = {
    "x": [-0.75, 0.25],
    "amplitude": [0.5, 1],
    "phase_deg": [-10.5, 20],
    "on_time": [0.25, 1],
}
EXPECTED = np.insert(list(COLUMNS.values()), [1, 4], 0, axis=0)
HEADER, BODY = CLEAN.split("\n", 1)
PROBLEM = build("excitation", elements=4)
X = np.array([[0.5, 0.75, -10.5, 20], [1, 0.25, 0, -170], [0.3, 0.4, 5, 6]])
NAMES = ",".join(PROBLEM.variables)
ROWS = "".join(",".join(map(str, row)) + "\n" for row in X)


CELLS = [list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]
SAME_ELEMENTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows code page": CLEAN.replace("_deg", " (°)").replace("-", "–").encode("cp1252"),
    "Cyrillic title": f"Решётка\n{CLEAN}".encode("cp1251"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", "  ").replace(".", ","),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "title, details and blanks": f"Array 7, x in λ\nelements,2\n\n{HEADER}\n\n{BODY},,,\n",
    "title of two lines": f'"Array\nseven",,,\n{CLEAN}',
    "header in words": f"X (λ), Amplitude ,Phase [deg],On-Time\n{BODY}",
    "row of units": f"x,amplitude,phase,on_time\nλ,-,deg,\n{BODY}",
    "savetxt": f"# {CLEAN}# the end".replace(",", " "),
    "spaced units": f"x (λ) amplitude phase (deg) tau\n{BODY.replace(',', ' ')}",
    "Markdown": "".join(f"|{r.replace(',', ' | ')}|\n" for r in [HEADER, "-,-,-,-", *BODY.split()]),
    "percent": CLEAN.replace("0.25\n", "25%\n"),
    "pandas index": pd.DataFrame(COLUMNS).iloc[:, ::-1].to_csv(),
    "other units": "x,amplitude_db,phase_rad,duty\n"
    "-.75,-6.0205999,-0.18325957,.25\n.25,0,0.34906585,1",
    "xlsx": workbook([["Notes"], ["Made in", 2024]], [["Title"], [], *CELLS]),
    "mat": matlab({**COLUMNS, "frequency": 3e9}),
    "mat struct": matlab({"array": COLUMNS}, do_compression=True, oned_as="column"),
    "mat version 4": matlab(COLUMNS, format="4"),
    "npy": written(lambda file: np.save(file, pd.DataFrame(COLUMNS).to_records(index=False))),
}


@pytest.mark.parametrize("form", SAME_ELEMENTS)
def test_element_tables(form, saved):
    file = saved(SAME_ELEMENTS[form], "a.mat" if form.startswith("mat") else "a.txt")
    assert np.array(astuple(read_elements(file))) == pytest.approx(EXPECTED, abs=1e-6)


def test_one_column_with_decimal_commas(saved):
    assert read_elements(saved("x\n-0,75\n0,5\n2\n")).x.tolist() == [-0.75, 0.5, 2]


def test_an_unknown_column_is_named_in_a_warning(saved):
    with pytest.warns(UserWarning, match="not used: 'ring'"):
        assert read_elements(saved("ring,x\n1,0.5\n")).x.tolist() == [0.5]


def test_python_tables():
    for table in COLUMNS, pd.DataFrame(COLUMNS):
        assert np.array_equal(astuple(read_elements(table)), EXPECTED)
    assert read_elements({"x": [0, 1], "on_time": 0.5}).on_time.tolist() == [0.5, 0.5]


REFUSED_ELEMENTS = [
    ("", "no rows of numbers"),
    (BODY, "it has no header"),
    ("x,y\n1,\n2,3", r"row 2, column 2 \(y\): the cell is empty"),
    ("x,y\n\n1,2\n#N/A,3", r"row 4, column 1 \(x\): '#N/A' is not a number"),
    ("x,y\n1,nan", "row 2, column 2 .*not a finite number"),
    ("x,y\n1,1e999", "row 2, column 2 .*not a finite number"),
    ("x,y\n1,10²", "row 2, column 2 .*not a number"),
    ("x,y\n1,1_0", "row 2, column 2 .*not a number"),
    ("x,y\n0,5,1,5", "row 2, column 3: it has 4 cells.*decimal commas"),
    ("x y note\n1 2 a\n1 3", "row 3.*it has 2 cells"),
    ("x;y\n0.5;1.5\n2.5;1,5", "row 3, column 2 .*mixes decimal points and commas"),
    ("x\ty\n1,234\t0", "row 2, column 1 .*decimals or thousands"),
    ("x,amplitdue\n1,2", r"column 2 \(amplitdue\): if this is amplitude"),
    ("x,phase\n1,2", "phase_deg or phase_rad"),
    ("x (mm),y\n1,2", "in mm.*--frequency"),
    ("x,y\nyd,yd\n1,2", "row 2, column 1 .*'yd'"),
    ("x,X\n1,2", "column 2 .*column 1 is x too"),
    ("x,,y\n1,0.7,2", "column 2: this column of numbers has no name"),
    ("x,amplitude\n0,0\n1,-3", "row 3, column 2 .*amplitude_db"),
    ("x,on_time\n0,50", "row 2, column 2 .*from 0 to 1"),
    ("x,y,z\n0,0,0\n1,0,0\n0,1,0\n0,0,1", "no one plane"),
    ("1,2\nx,y\n3,4", "row 1: there are numbers above the header"),
    (workbook([["x"], [datetime.date(2024, 5, 1)]]), "row 2, column 1 .*date"),
    (workbook(CELLS, CELLS), "could each be meant"),
    (workbook(CELLS)[:900], "damaged"),
    (matlab({"x": [0, 1j]}), "row 2, column 1 .*complex"),
    (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
    (b"\xd0\xcf\x11\xe0" + bytes(200), "save it as xlsx"),
    (b"\x89PNG\r\n\x1a\n\0\0", "not a text"),
]


@pytest.mark.parametrize(
    ("content", "cause"), REFUSED_ELEMENTS, ids=[c for _, c in REFUSED_ELEMENTS]
)
def test_refused_element_tables(content, cause, saved):
    with pytest.raises(InputError, match=cause):
        read_elements(saved(content))


SAME_DESIGNS = {
    "named": f"{NAMES}\n{ROWS}",
    "unnamed": ROWS,
    "title": f"Best designs, 2024\n\n{ROWS}",
    "numbered": f"Var1,Var2,Var3,Var4\n{ROWS}",
    "numbered out of order": pd.DataFrame(X).add_prefix("x").iloc[:, ::-1].to_csv(index=False),
    "pandas": pd.DataFrame(X).to_csv(),
    "pandas without index": pd.DataFrame(X).to_csv(index=False),
    "any order": pd.DataFrame(X, columns=PROBLEM.variables).iloc[:, ::-1].to_csv().upper(),
    "savetxt": written(lambda file: np.savetxt(file, X, header="my designs")),
    "MATLAB ascii": "".join("".join(f"{v:16.7e}" for v in row) + "\r\n" for row in X),
    "decimal commas": ROWS.replace(",", ";").replace(".", ","),
    "xlsx": workbook([["Designs"], *([None, *row] for row in X.tolist())]),
    "mat": matlab({"pop": X, "generations": 200}),
    "npy": written(lambda file: np.save(file, X)),
}


@pytest.mark.parametrize("form", SAME_DESIGNS)
def test_designs(form, saved):
    assert np.array_equal(read_designs(saved(SAME_DESIGNS[form], "X.mat"), PROBLEM).X, X)


@pytest.mark.parametrize(
    "content", ["0.5\n0.75\n-10.5\n20\n", matlab({"best": X[0]})], ids=["text", "mat"]
)
def test_one_design_as_a_vector(content, saved):
    assert np.array_equal(read_designs(saved(content), PROBLEM).X, X[:1])


def test_runs_and_claims(saved):
    F = np.array([[-1, 20], [np.nan, 30], [-3, 40]])
    frame = pd.DataFrame(
        np.c_[[7, 7, 9], X, F], columns=["Run", *PROBLEM.variables, "SLL", "fnbw_deg"]
    )
    for content in frame.to_csv(index=False), matlab({"X": X, "F": F, "run": [7, 7, 9]}):
        designs = read_designs(saved(content), PROBLEM)
        assert designs.runs == [7, 7, 9]
        assert np.array_equal(designs.X, X)
        assert np.array_equal(designs.claimed, F, equal_nan=True)


def test_run_labels_of_another_length_are_not_dropped_silently(saved):
    with pytest.warns(UserWarning, match=r"\(run\) is not used"):
        assert read_designs(saved(matlab({"X": X, "run": [1, 2]})), PROBLEM).runs is None


def test_a_bound_rounded_in_print_is_the_bound(saved):
    problem = build("sideband", elements=4, nbar=2, max_drr=3.0)
    assert read_designs(saved("3.3333333e-01 1"), problem).X.tolist() == [[1 / 3, 1]]


REFUSED_DESIGNS = [
    (
        ROWS.replace("0.25", "0.2"),
        r"row 2, column 2: amplitude_2 = 0.2 is out of bounds \[0.25, 1\]",
    ),
    (f"n/a,n/a,n/a,5\n{ROWS}", "row 1, column 1: 'n/a'"),
    (ROWS + "0.5,0.5,1\n", "row 4.*it has 3 cells"),
    ("1,0.5,0.5,1,2\n", "it has 5 cells.*need a header"),
    (written(lambda file: np.savetxt(file, X.T)), "a design is a row"),
    (f"t1,t2,a1,a2\n{ROWS}", "name its columns so"),
    (f"{NAMES[:-1]}x\n{ROWS}", "no column phase_deg_2"),
    (f"{NAMES},amplitude_3\n1,1,0,0,1", "column 5 .*another problem"),
    (f"run,{NAMES}\n1,1,1,0,0\n,1,1,0,0", "row 3, column 1 .*no run"),
    (f"run,{NAMES}\n1,1,1,0,0\nabout 1,1,1,0,0", "row 3, column 1 .*not a number"),
    (matlab({"X": X, "V": X}), "could be the designs"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED_DESIGNS, ids=[c for _, c in REFUSED_DESIGNS])
def test_refused_designs(content, cause, saved):
    with pytest.raises(InputError, match=cause):
        read_designs(saved(content), PROBLEM)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.floats(-1e4, 1e4)] * 2), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("   ", "."), (", ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from(["-", "−"]),
)
def test_any_numbers_come_back_exactly(tmp_path_factory, points, marks, encoding, minus):
    lines = [marks[0].join(map(str, row)) for row in [("x", "y"), *points]]
    file = tmp_path_factory.mktemp("numbers") / "a.csv"
    file.write_text("\n".join(lines).replace(".", marks[1]).replace("-", minus), encoding)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of odd spacings
        elements = read_elements(file)
    assert list(zip(elements.x, elements.y, strict=True)) == points


def test_size_limits(saved):
    def unpacks_to_too_much(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("sheet.xml", bytes(2 * MAX_BYTES + 1))

    for content, cause in [
        (b"1" * (MAX_BYTES + 1), "larger than 32 MB"),
        ("x,y\n" + ("1," * 1000 + "\n") * (MAX_CELLS // 1000 + 1), "1,000,000 cells"),
        (matlab({"x": np.zeros(MAX_CELLS + 1)}, do_compression=True), "1,000,000 cells"),
        (written(unpacks_to_too_much), "unpacks to more than 64 MB"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_elements(saved(content))


@pytest.mark.parametrize("alias", ["trial", "Run No.", "run_id"])
def test_every_alias_is_reported(alias, saved):
    text = f"{alias},Var1,Var2,Var3,Var4,f1,f2\n" + "".join(
        f"{run},{row},-10,20\n" for run, row in zip([1, 1, 2], ROWS.split(), strict=True)
    )
    assert read_designs(saved(text), PROBLEM).read == (
        "3 designs, with 'Var1' to 'Var4' as amplitude_1 to phase_deg_2",
        "'f1' as the claimed sll_db",
        "'f2' as the claimed fnbw_deg",
        f"{alias!r} as the run: 2 runs",
    )


def test_a_trial_for_each_design_is_pointed_out(saved):
    text = pd.DataFrame(X, columns=PROBLEM.variables).to_csv(index_label="trial")
    assert "each design is a run of its own" in read_designs(saved(text), PROBLEM).read[-1]
