"""Price lists, designs and tables of nodes, as people save them."""

import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from wdn.io.studies.load import load_study
from wdn.io.tables import sheets
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.designs import read_design
from wdn.io.tables.node_tables import read_node_table
from wdn.io.tables.questions import AmbiguityError, Dialogue
from wdn.io.tables.writing import csv_bytes, workbook_bytes
from wdn.model.brief import Action, Choice
from wdn.model.errors import InputError
from wdn.model.limits import NodeLimits
from wdn.model.network import HeadLossLaw

PERSIAN = str.maketrans("0123456789.,", "۰۱۲۳۴۵۶۷۸۹٫٬")
NUMBER_STYLES = {
    "plain": lambda value: f"{value:.2f}",
    "thousands": lambda value: f"{value:,.2f}",
    "decimal comma": lambda value: f"{value:.2f}".replace(".", ","),
    "German": lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
    "French": lambda value: f"{value:,.2f}".translate(str.maketrans(",.", "\u202f,")),
    "Swiss": lambda value: f"{value:,.2f}".replace(",", "’"),
    "Persian": lambda value: f"{value:,.2f}".translate(PERSIAN),
}


def prices(content, answers=None, notes=None):
    content = content.encode() if isinstance(content, str) else content
    dialogue = Dialogue(answers or {}, ([] if notes is None else notes).append)
    sizes = read_catalog(content, "prices.csv", dialogue=dialogue).catalog.sizes
    return {round(size.diameter * 1000, 6): round(size.cost, 6) for size in sizes}


def problems(read, *args):
    with pytest.raises(InputError) as caught:
        read(*args)
    return caught.value.problems


@given(
    table=st.dictionaries(st.integers(20, 3000), st.integers(1, 10**9), min_size=1, max_size=8),
    style=st.sampled_from(list(NUMBER_STYLES)),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "xlsx"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(
        [[], [["Pipe sizes and prices"], []], [["Diameters", "Prices"], ["2024"]]]
    ),
    swapped=st.booleans(),
)
def test_a_price_list_reads_the_same_however_it_was_saved(
    table, style, delimiter, encoding, line_end, title, swapped
):
    write = NUMBER_STYLES[style]
    rows = [["Diameter (mm)", "Unit Cost (€/m)"], []]
    rows += [[write(size), write(cents / 100)] for size, cents in table.items()]
    rows = title + [row[::-1] if swapped else row for row in rows]
    if encoding == "xlsx":
        content = workbook_bytes({"Cover": [["Acme Pipes"]], "List": rows})
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
        content = text.getvalue().encode(encoding)
    assert prices(content) == {size: cents / 100 for size, cents in table.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("diameter_mm,cost_per_m\n100,12.5", {100: 12.5}),
        ("DIAMETER_MM,COST_PER_M\n100,12.5", {100: 12.5}),
        ("Diameter (in),Price ($/ft)\n4,3.048", {101.6: 10}),
        ("Diameter in mm,Price in USD per metre\n100,12", {100: 12}),
        ('Size,Price per m\n"4""",$12\n150 mm,$ 20.50', {101.6: 12, 150: 20.5}),
        ("Diameter;Price\nmm;€/m\n100;12,5", {100: 12.5}),
        ("sep=;\nDN;Preis (€/m)\nDN 100;12,50 €", {100: 12.5}),
        ("قطر (میلی‌متر),قیمت (ریال/متر)\n۱۰۰,۱۲٬۵۰۰", {100: 12_500}),
        ("管径 (mm),单价 (元/m)\n100,12.5", {100: 12.5}),
        ('Dia (mm),Rate (Rs/m)\n100,"Rs. 1,26,535"', {100: 126_535}),
        ("Diameter (mm);Price (€/m)\n100;1.250\n50;12,5", {100: 1250, 50: 12.5}),
        ("Diameter (mm),Price 2023/24 (€/m)\n100,12", {100: 12}),
        ("Diameter (mm),EUR/m\n100,12", {100: 12}),
        ("Diameter (mm),Price per piece,Price per m\n100,72,12", {100: 12}),
    ],
)
def test_headings_and_cells_in_many_forms(text, expected):
    assert prices(text) == expected


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [
        ("Diameter,Price ($/m)\n12,50", "in", {304.8: 50}),
        ("Diameter (in),Price\n12,3.048", "per ft", {304.8: 10}),
        ("Diameter (mm);Price (€/m)\n100;1.250", ",", {100: 1250}),
        ("Diameter (mm);Price (€/m)\n100;1,250", ",", {100: 1.25}),
        ("Diameter A (mm),Diameter B (mm),Price ($/m)\n110,96.8,9", "1", {96.8: 9}),
    ],
)
def test_what_is_ambiguous_is_asked(text, answer, expected):
    with pytest.raises(AmbiguityError, match=r"prices\.csv, line 1") as caught:
        prices(text)
    (question,) = caught.value.questions
    assert prices(text, {question.key: answer}) == expected


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("Diameter (mm),Price\n100,12", {100: 12}, "read per m"),
        ('Diameter (mm),Price ($/m)\n100,"1,250"', {100: 1250}, "mark thousands"),
        ("Diameter (mm),Price ($/m)\n0,0\n100,12", {100: 12}, "line 2: the size 0 is skipped"),
        ("Diameter (mm),PVC ($/m),Iron ($/m)\n100,12,30", {100: 12}, "2 columns of prices"),
        (
            "Size (mm),PVC ($/m),Iron ($/m)\n100,12,30\n900,,80",
            {100: 12},
            "line 3: this size has no",
        ),
        ("Diameter (mm),Price ($/m),Colour\n100,12,blue", {100: 12}, "columns Colour"),
    ],
)
def test_what_is_assumed_is_said(text, expected, said):
    notes = []
    assert prices(text, notes=notes) == expected
    assert said in " ".join(notes)


def test_all_problems_come_at_once_with_their_lines():
    text = (
        "Price list\ndiameter_mm,cost_per_m\n100,NaN\n\n-5,3\n200,\n300,-1\n300,4\n400,2k\n500,1,5"
    )
    found = problems(prices, text)
    assert sorted(int(each.split(":")[0].split()[-1]) for each in found) == [3, 5, 6, 7, 8, 9, 10]


def test_a_workbook_names_the_sheet_and_the_cell():
    content = workbook_bytes({"PVC": [["Diameter (mm)", "Price ($/m)"], [100, 5], [150, "ask"]]})
    assert problems(prices, content) == (
        "prices.csv, sheet 'PVC', cell B3: 'ask' under 'Price ($/m)' is not a number.",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"100,12\n150,20", "expected headings such as 'Diameter' and 'Price'"),
        (b"diameter_mm,cost_per_m", "1 to 200 sizes"),
        (b"[JUNCTIONS]\n1 2 3", "is an EPANET model"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"Diameter (mm),Price per length\n100,72", "not the plain price of one metre"),
        (b"Diameter (mm),Price (1000 Rs/m)\n100,7", "not the plain price of one metre"),
        (b"Diameter (m),Price ($/m)\n100,7", "100 m is not possible"),
        (b"Diameter (mm),Price ($/m),Roughness (mm)\n100,7,0.1", "not a Hazen-Williams C"),
        (b"," * (sheets.MOST_BYTES + 1), "larger than 10 MB"),
        (b"x," * 500, "more than 200 columns"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_get_their_cause(content, cause):
    assert cause in problems(prices, content)[0]


def test_a_workbook_that_unpacks_too_far_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        package.writestr("xl/sharedStrings.xml", bytes(sheets.MOST_UNPACKED_BYTES + 1))
    assert "unpacks to more than" in problems(prices, content.getvalue())[0]


@given(st.binary(max_size=60) | st.text('0123456789.,;"e-$\n\t m٫²').map(str.encode))
def test_any_bytes_give_a_price_list_or_a_message(tail):
    try:
        read = prices(b"diameter_mm,cost_per_m\n" + tail)
    except InputError as error:
        assert all("prices.csv" in problem for problem in error.problems)
    else:
        assert all(size >= 0 and price >= 0 for size, price in read.items())


def test_roughness_and_relining_prices():
    text = "Diameter (mm),Roughness (mm),Cost new ($/m),Cost cleaned ($/m)\n100,0.05,9,4\n200,,19,"
    read = read_catalog(text.encode(), "prices.csv", HeadLossLaw.DARCY_WEISBACH)
    assert [(size.roughness, size.reline_cost) for size in read.catalog.sizes] == [
        (pytest.approx(5e-5), 4),
        (None, None),
    ]
    assert read.currency == "$"


def test_a_design_with_actions():
    text = "Pipe;Diameter (in);Action\n۱;10;\n2;0;\n3;;Reline\n4;20;parallel"
    assert read_design(text.encode(), "design.csv") == {
        "1": Choice(0.254),
        "2": Choice(0),
        "3": Choice(0, Action.RELINE),
        "4": Choice(0.508, Action.PARALLEL),
    }


def test_the_problems_of_a_design():
    text = b"pipe,diameter_mm,action\n1,100,\n1,200,\n2,,\n3,100,paint\n4,n/a,"
    found = problems(read_design, text, "design.csv")
    assert [each.split(":")[0][-1] for each in found] == ["3", "4", "5", "6"]


@given(st.text(st.characters(categories="LNPS", max_codepoint=0x24F), min_size=1, max_size=12))
@example("=1+1")
@example("<b>x</b>")
@example("007")
def test_ids_stay_text_in_what_we_write_and_read_back(id):
    rows = [["pipe", "diameter_mm"], [id, 250]]
    workbook = workbook_bytes({"Design": rows})
    assert openpyxl.load_workbook(io.BytesIO(workbook))["Design"]["A2"].data_type == "s"
    assert not csv_bytes(rows).splitlines()[1].startswith((b"=", b"+", b"-", b"@"))
    for content in (workbook, csv_bytes(rows)):
        assert read_design(content, "design") == {id: Choice(0.25)}


def test_limits_by_node_in_other_units_and_of_unknown_nodes():
    network = load_study("two-loop").network
    text = b"Junction,Min pressure (bar),Max head (ft)\n2,0.980665,\n3,,1000"
    assert read_node_table(text, "nodes.csv", network).limits == {
        "2": NodeLimits(min_pressure=pytest.approx(10)),
        "3": NodeLimits(max_head=304.8),
    }
    assert problems(read_node_table, text + b"\n99,1,", "nodes.csv", network) == (
        "nodes.csv, line 4: the network has no junction 99.",
    )
