"""What stands round the numbers: titles, comments, notes, footnotes and later statements."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import sojourn
from graph.expressions.units import HOURS
from tests.exchange.test_notations import last_is_down, remarks_on
from tests.support import close


def listed(failure, repair, heading="Rate", above=""):
    return f"{above}\nFrom,To,{heading}\nUp,Down,{failure}\nDown,Up,{repair}\n"


def is_right(project):
    """It fails after 1,000 hours, and takes 10 to repair."""
    found = sojourn.solve(project)
    assert (found.unavailability, found.mttf * HOURS[project.time_unit]) == close(
        (1 / 101, 1000), 1e-12
    )
    return True


TWO_COLUMNS = "From,To,{},{}\nUp,Down,{},\nDown,Up,,{}\n"
IN_SYMBOLS = "From,To,Rate\nUp,Down,λ\nDown,Up,1/MTTR\n\nParameter,Value,Notes\n"
MATLAB = "Q = [-lam lam; mu -mu];\n"
READ = {
    **{
        title: listed(0.001, 0.1, above=title)
        for title in (
            "Updated 2025-10-03", "Table 10-2 Transition rates", "Appendix 10-4", "Eq. (10-2)", "Pump P-10-1",
            "Model E-3", "Target: five minutes of downtime per year", "Inspected twice per year",
            "Availability (%)", "The service handles some two million requests per day", "Annual report",
        )
    },
    **{
        title: listed(8.76, 876, above=title)
        for title in ("Table 10-2: rates per year", "Pump station (per year)", "Time unit,year", "[1/yr]")
    },
    "a flattened power": listed(1, 100, above="Rates x 10-3 per hour"),
    "a unit line": listed(1e6, 1e8, above="Unit,FIT"),
    "ppm": listed(1000, 100000, "Rate (ppm/h)"),
    "thousands of hours": listed(1, 0.01, "Mean time (1000 h)"),
    "a title for failures": "Failure rates in FIT\n" + TWO_COLUMNS.format("Failure rate", "Repair rate", 1e6, 0.1),
    "a title for each": "MTBF in days and MTTR in minutes\n" + TWO_COLUMNS.format("MTBF", "MTTR", "1000/24", 600),
    "a line for each": "Failure rates per year\nRepair rates per day\n" + TWO_COLUMNS.format("λ", "μ", 8.76, 2.4),
    "zeros for blanks": "From,To,Failure rate,Repair rate\nUp,Down,0.001,0\nDown,Up,0,0.1",
    "a row of units": "From,To,Rate\n[-],[-],[1/yr]\nUp,Down,8.76\nDown,Up,876",
    "two rows of headings": "Transition,,Rate\nFrom,To,(per year)\nUp,Down,8.76\nDown,Up,876",
    "units without a heading": listed("8.76,/yr", "2.4,/day", "Rate,"),
    "times as the units of rates": listed("8.76,year", "2.4,day", "Rate,Unit"),
    "sections": "From,To,Rate\nFailures (per year),,\nUp,Down,8.76\nRepairs (per day),,\nDown,Up,2.4\nTotal,,11.16",
    "units in the notes": IN_SYMBOLS + "λ,8.76,failure rate per year\nMTTR,600,minutes",
    "citations": listed("0.001 [3]", "0.1 [12]"),
    "a fence": f"```csv{listed(0.001, 0.1)}```\n",
    "a matrix of times": "Mean transition times in hours\n,Up,Down\nUp,0,1000\nDown,10,0",
    "units beside a matrix": ",Up,Down,Unit\nUp,,8.76,per year\nDown,2.4,,per day",
    "markdown with spaces": "| From | To | Rate | \n|---|---|---| \n| Up | Down | 0.001 | \n| Down | Up | 0.1 | ",
    "a comment in dot": "// All rates per year\ndigraph{Up->Down[label=8.76];Down->Up[label=876]}",
    "times in dot": 'digraph{label="Mean times in hours";Up->Down[label=1000];Down->Up[label=10]}',
    "an attribute with a unit": "digraph{Up->Down[rate_per_year=8.76];Down->Up[mttr_hours=10]}",
    "prose round mermaid": "Rates per year.\n```mermaid\nstateDiagram-v2\nUp-->Down: 8.76\nDown-->Up: 876\n```",
    "named times": "stateDiagram-v2\nUp --> Down: MTBF = 1000\nDown --> Up: MTTR = 10",
    "a unit after latex": r"Q=\begin{pmatrix}-8.76 & 8.76\\ 876 & -876\end{pmatrix}\ \text{yr}^{-1}",
    "a caption": r"\caption{Rates (per year)}\begin{tabular}{lrr}&Up&Down\\Up&--&8.76\\Down&876&--\end{tabular}",
    "values after latex": r"\begin{pmatrix}-\lambda&\lambda\\\mu&-\mu\end{pmatrix}, $\lambda=10^{-3}$ and $\mu = 0.1$.",
    "latex turned": r"Q^T=\begin{pmatrix}*&0.1\\0.001&*\end{pmatrix}",
    "siunitx": r"\begin{tabular}{llr}From&To&Rate\\Up&Down&\SI{8.76}{\per\year}\\Down&Up&0.1\end{tabular}",
    "a later value": f"lam=0.001; mu=0.1;\n{MATLAB}mu=0.5; lam=eig(Q);\nfor mu=1:3\nend",
    "a later value, and a later copy": "lam=0.001; mu=0.1;\nA=[0 mu; lam 0];\nmu=5;\nQ=A';",
    "an earlier value": f"lam=0.0005; mu=200*lam; lam=2*lam;\n{MATLAB}",
    "a docstring": 'lam=1e-3\n"""\nlam=5e-3\n"""\nQ=np.array([[0,lam],[.1,0]])',
    "a function": "MTBF: float = 1_000\ndef generator():\n    return np.array([[0,1/MTBF],[Rational(1,10),0]])",
    "reshaped": "Q=np.array([0,0.001,0.1,0]).reshape(2,2)",
    "elements": "r=[0.001 0.1];\nQ=[0 r(1); r(2) 0];",
    "elements from zero": "r=[0.001, 0.1]\nQ=np.array([[0,r[0]],[r[1],0]])",
    "comments that agree": f"lam=8.76; % 1/year\nmu=876; % per year\n{MATLAB}",
    "comments on what is converted": "a=8.76; % per year\nQ=[0 a/8760; 0.1 0];",
    "mathematica turned": "Q={{0,m},{l,0}}//Transpose /. {l->0.001, m->0.1}",
    "r piped": "Q <- matrix(c(0,0.001,0.1,0), 2) |> t()",
    "a sparse print": "Q =\n   (2,1)       0.1000\n   (1,2)       0.0010\n",
    "a live script": "Q = 2×2\n10^-3 ×\n -1 1\n 100 -100\n",
    "knitted r": '## 2 x 2 sparse Matrix of class "dgCMatrix"\n##\n## [1,] . 0.001\n## [2,] 0.1 .\n',
}  # fmt: skip


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_it_is_meant(name, tmp_path):
    assert is_right(last_is_down(tmp_path / "chain.txt", READ[name]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (listed("0.001 (2)", 0.1), "footnote"),
        (listed(1000, "12-8", "Mean time"), "range"),
        ('digraph{a->b[label="0.125²"];b->a[label=1]}', "footnote"),
        (listed(1e6, 0.1, above="Failure rates in FIT; repair rates per hour"), "different units"),
        (f"lam=0.001; mu=0.1;\nif harsh\n lam=0.01;\nend\n{MATLAB}", "code is not run"),
        ("lam <- 1\nif (harsh) lam <- 2\nQ <- rbind(c(0,lam),c(1,0))", "code is not run"),
        ("mu_1=0.001\nmu1=0.1\nQ=np.array([[0,mu_1],[mu1,0]])", "both be μ1"),
        (listed('"1,000"', 10, "MTTF"), "write 1000 or 1 "),
        ("ctmc\n0 1 0.002\n1 0 0.125\n", "Storm's explicit"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.1", "Matrix Market"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause, tmp_path):
    with pytest.raises(sojourn.SojournError, match=cause):
        last_is_down(tmp_path / "chain.txt", text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (READ["Table 10-2 Transition rates"], "Table 10-2"),
        (READ["citations"], "[12]"),
        (READ["a later value"], "after the matrix"),
        (listed(1, 2) + "Up,Down,1", "more than once, so their rates add up: Up → Down"),
        (f"lam=8.76; % per year\nmu=0.1; % per hour\n{MATLAB}", "does not apply"),
    ],
)
def test_what_is_not_used_is_said(text, said, tmp_path):
    (path := tmp_path / "chain.txt").write_text(text, encoding="utf-8")
    assert said in remarks_on(path, down=[])


@pytest.mark.parametrize("start", ["2", "{0, 1, 0}"])
def test_mathematica_says_where_it_starts(start, tmp_path):
    text = f"ContinuousMarkovProcess[{start}, " + "{{-1, 1, 0}, {0, -4, 4}, {0, 0, 0}}]"
    assert sojourn.solve(last_is_down(tmp_path / "chain.wl", text)).mttf == 0.25


@pytest.mark.parametrize(
    "states",
    ["Down\nUp,\nDown,x", "Up\nUp,✓\nDown,✗", "Status\nUp,In service\nDown,Not working"],
)
def test_marks_and_words_for_a_status(states, tmp_path):
    (path := tmp_path / "chain.csv").write_text(
        f"{listed(0.001, 0.1)}\nState,{states}", encoding="utf-8"
    )
    assert is_right(sojourn.load(path))


HEADINGS = ["From", "To", "Rate"]
YEARLY = [HEADINGS, ["Up", "Down", 8.76], ["Down", "Up", 876]]


@pytest.mark.parametrize(
    ("sheets", "comment"),
    [
        ({"Info": [["Time unit", "year"]], "Chain": YEARLY}, ""),
        ({"Chain": YEARLY}, "per year"),
        ({"Rev 2024-10-06": [HEADINGS, ["Up", "Down", 0.001], ["Down", "Up", 0.1]]}, "Checked"),
        (
            {
                "Failures": [["From", "To", "Rate (1/yr)"], YEARLY[1]],
                "Repairs": [["From", "To", "MTTR (h)"], ["Down", "Up", 10]],
            },
            "",
        ),
    ],
)
def test_a_workbook_says_it_elsewhere(sheets, comment, tmp_path):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if comment:
        sheet["C1"].comment = Comment(comment, "")
    book.save(tmp_path / "chain.xlsx")
    assert is_right(sojourn.load(tmp_path / "chain.xlsx", down=["Down"]))


def test_zeros_and_ones_are_not_taken_for_names():
    q = [[0, 1, 0], [0, 0, 4], [1, 0, 0]]
    assert sojourn.solve(sojourn.from_matrix(q, up=[1, 1, 0], initial=[0, 1, 0])).mttf == 0.25
    with pytest.raises(sojourn.SojournError, match="True and False"):
        sojourn.from_matrix([[0, 1], [1, 0]], up=[1, 0])
