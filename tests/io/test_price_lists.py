"""Price lists as suppliers write them. Bores are those of the makers' published tables."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from wdn import load_study, simulate
from wdn.io.studies.workbook import read_workbook_parts, write_workbook
from wdn.io.tables.catalogs import read_catalog
from wdn.io.tables.designs import read_design
from wdn.io.tables.exports import design_csv
from wdn.io.tables.questions import AmbiguityError, Dialogue
from wdn.io.unit_text import PRESSURE, format_choice, parse_choice, parse_quantity
from wdn.model.brief import Choice
from wdn.model.catalog import Size
from wdn.model.errors import InputError

CASES = Path(__file__).parents[1] / "cases"
PRICES = CASES / "prices"


def read(text, notes=None, answers=None):
    content = text.encode() if isinstance(text, str) else text
    dialogue = Dialogue(answers or {}, ([] if notes is None else notes).append)
    return read_catalog(content, "prices.csv", dialogue=dialogue).catalog


def offers(text, notes=None):
    catalog = read(text, notes)
    return [(catalog.labels[size], round(size.diameter * 1000, 1)) for size in catalog.sizes]


def study_of(prices, model="main.inp"):
    return load_study(PRICES / model, catalog=PRICES / prices, min_pressure=20)


@pytest.mark.parametrize(
    ("file", "label"),
    [
        ("pe_od_id.csv", "OD 125"),
        ("pe_dn.csv", "PE100 DN 125 PN 16"),
        ("pe_od.csv", "OD 125 SDR 11"),
        ("pe_dn_inner.csv", "DN 125"),
    ],
)
def test_polyethylene_pipe_is_sized_by_its_bore(file, label):
    study = study_of(file)
    [decision] = study.decisions
    assert decision.label(4) == label
    assert decision.options[4].diameter == pytest.approx(0.1022)
    # By Hazen-Williams, for the bores 90, 102.2 and 130.8 mm of the sizes 110, 125 and 160.
    pressures = [simulate(study, [index]).pressure[0] for index in (3, 4, 5)]
    assert pressures == pytest.approx([-20.0, 12.3, 38.7], abs=0.1)


def test_classes_become_ratings_in_metres():
    study = study_of("pn_classes.csv", "high_head.inp")
    assert study.tables.rating[0].round(1).tolist() == [163.2, 102.0, 61.2] * 2
    assert study.decisions[0].label(0) == "PVC 96.8 mm PN 16"


@pytest.mark.parametrize("file", ["two_materials.csv", "pn_classes.csv", "pe_dn.csv", "pe_od.csv"])
def test_every_option_survives_a_design_table_a_study_file_and_a_workbook(file):
    study = study_of(file)
    [decision] = study.decisions
    for index in range(len(decision.options)):
        assert study.design(read_design(design_csv(study, [index]), "d.csv")).tolist() == [index]
        assert decision.find(parse_choice(format_choice(decision.choice(index)))) == index
    notes = []
    _, brief = read_workbook_parts(write_workbook(study), "w.xlsx", Dialogue(say=notes.append))
    again = brief.catalogs["default"]
    assert list(again.labels.values()) == list(decision.catalog.labels.values())
    bores = [size.diameter for size in decision.catalog.sizes]
    assert [size.diameter for size in again.sizes] == pytest.approx(bores)
    assert not notes


@pytest.mark.parametrize(
    ("file", "table", "label"),
    [
        ("pe_dn_inner.csv", "Pipe,DN\nP1,90", "DN 90"),
        ("pe_dn_inner.csv", "Pipe,Diameter (mm)\nP1,90", "DN 110"),
        ("pe_dn.csv", "Pipe,Size\nP1,PE100 DN 90 PN 16", "PE100 DN 90 PN 16"),
        ("two_materials.csv", "Pipe,Diameter (mm)\nP1,100", "PVC 100 mm"),
        ("two_materials.csv", "Pipe,Size (mm),Material\nP1,150,iron", "Ductile iron 150 mm"),
    ],
)
def test_a_design_may_use_the_suppliers_names(file, table, label):
    study = study_of(file)
    [index] = study.design(read_design(table.encode(), "d.csv"))
    assert study.decisions[0].label(index) == label


def test_a_name_that_contradicts_the_bore_is_refused():
    [decision] = study_of("two_materials.csv").decisions
    assert decision.find(Choice(0.15, size="PVC 100 mm")) is None
    assert decision.find(Choice(0.1, size="Steel 100 mm")) is None


def test_inch_fractions():
    sizes = read((PRICES / "fractions.csv").read_bytes()).sizes
    assert [size.diameter / 0.0254 for size in sizes] == pytest.approx(
        [0.75, 1, 1.25, 1.5, 2, 2.5, 3]
    )


def test_columns_set_apart_by_spaces():
    notes = []
    sizes = read((PRICES / "spaces.txt").read_bytes(), notes).sizes
    assert [(size.cost, size.roughness) for size in sizes] == [(9.5, 140), (13, 140), (27, 140)]
    assert "'price' names no unit" in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Size,Price (€/m)\n110 x 6.6,9", [("OD 110", 96.8)]),
        ("Abmessung;Preis €/m\n110x6,6 mm;9,5", [("OD 110", 96.8)]),
        ("OD x wall (mm),Price/m\n110 × 6.6,9", [("OD 110", 96.8)]),
        ("DN,Class,Price/m\nDN110,PN10/SDR17,9", [("DN 110 SDR 17 PN 10", 97.0)]),
        ("da (mm);s (mm);Preis (€/m)\n110;6,6;9", [("OD 110", 96.8)]),
        ("Außendurchmesser [mm];Wandstärke [mm];€/m\n110;6,6;9", [("OD 110", 96.8)]),
        ("Diamètre extérieur (mm);Épaisseur (mm);Prix HT €/ml\n110;10;9", [("OD 110", 90)]),
        ("Diámetro exterior (mm);Diámetro interior (mm);Precio/m\n110;90;9", [("OD 110", 90)]),
        ("外径 (mm),壁厚 (mm),公称压力 (MPa),单价 (元/m)\n110,10,1.6,9", [("OD 110 PN 16", 90)]),
        ("قطر خارجی (mm),ضخامت (mm),فشار (bar),قیمت\n110,10,16,9", [("OD 110 PN 16", 90)]),
        ("O.D.,I.D.,Price\nmm,mm,€/m\n110,90,9", [("OD 110", 90)]),
        ("OD (mm),ID,Price/m\n110,90,9", [("OD 110", 90)]),
        ("ID (mm),Price/m\n90,9", [("90 mm", 90)]),
        ("ID,Diameter (mm),Price/m\n1,100,9\n2,150,12", [("100 mm", 100), ("150 mm", 150)]),
        ("Description,Price/m\nPE100 pipe 110mm SDR11,9", [("PE100 pipe 110mm SDR11", 90)]),
        ("Description,Price/m\nIron DN100 x 6m,9", [("Iron DN100 x 6m", 100)]),
        ("PE100 SDR 11\nDN,Price/m\n110,9", [("PE100 DN 110 SDR 11", 90)]),
        ("Material,DN,PN,Price/m\nPE 100,110,16,9", [("PE 100 DN 110 PN 16", 90)]),
        ("Material,DN,Wall (mm),Class,Price/m\nDI,200,4.7,C40,9", [("DI DN 200 PN 40", 200)]),
        ("Material,DN,Class,Price/m\nDuctile,200,K9,9", [("Ductile DN 200 K9", 200)]),
        ("Size (in),OD (in),DR,Class,$/ft\n4,4.8,18,235,9", [("4 in SDR 18 235 psi", 108.4)]),
        ("Size (in),SDR,$/ft\n4,11,9", [("4 in SDR 11", 93.5)]),
        ("Bore (mm),Max pressure (m),Price/m\n100,90,9", [("100 mm rated 90 m", 100)]),
        ("Bore (mm),Rating,Price/m\n100,200 psi,9", [("100 mm 200 psi", 100)]),
        ("Size,Price ($/ft)\n1½″,2\n¾″,1", [("0.75 in", 19.0), ("1.5 in", 38.1)]),
        (
            "Diameter (mm) Price (€/m)\n100 12,5\n150 20\nTotal 32,5",
            [("100 mm", 100), ("150 mm", 150)],
        ),
        (
            "Diameter (mm),Price/m\n100,9\n150,on request\nTotal,9\nVAT not included",
            [("100 mm", 100)],
        ),
        (
            "OD (mm),Price/m\nSDR 17 PN 10\n125,9\nSDR 11 PN 16\n125,14",
            [("OD 125 SDR 11 PN 16", 102.2), ("OD 125 SDR 17 PN 10", 110.2)],
        ),
        (
            "OD (mm),PN10 wall (mm),PN10 €/m,PN16 wall (mm),PN16 €/m\n110,6.6,9,10,14",
            [("OD 110 PN 16", 90), ("OD 110 PN 10", 96.8)],
        ),
    ],
)
def test_suppliers_lists(text, expected):
    assert offers(text) == expected


@pytest.mark.parametrize("text", ["OD (mm),Price/m\n110,9", "Material,DN,Price/m\nHDPE,110,9"])
def test_an_outside_diameter_with_no_wall_is_asked_about(text):
    with pytest.raises(AmbiguityError, match="not its bore") as caught:
        read(text)
    [question] = caught.value.questions
    assert read(text, answers={question.key: "11"}).sizes[0].diameter == pytest.approx(0.09)
    assert read(text, answers={question.key: "inf"}).sizes[0].diameter == pytest.approx(0.11)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("DN,Price/m\n110,9", "taken for the bore"),
        ("Diameter (mm),Price/m\n63,5\n110,9", "taken for the bore"),
        ("Bore (mm),Price/m\n100,9\nTotal,9", "line 3: this total is passed over"),
        ("Bore (mm),Class,Price/m\n100,52,9", "no rating is checked"),
        ("Bore (mm),Length (m),Price\n100,6,54", "divide it by the length"),
    ],
)
def test_what_is_unclear_is_warned_of(text, said):
    notes = []
    read(text, notes)
    assert said in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("OD (mm),ID (mm),Price/m\n90,110,9", "line 2: the diameters, wall and SDR"),
        ("OD (mm),Wall (mm),Price/m\n110,66,9", "line 2: the diameters, wall and SDR"),
        ("Bore (mm),PN,Price/m\n100,-6,9", "line 2: a pressure rating must be above zero"),
        ("Bore (mm),Unit,Price\n100,each,9", "line 2: a price by 'each'"),
        ("Bore (mm),Price/m,Material\n100,12,5,PVC", "line 2: there are more values"),
        ("bore_mm  C  price\n100  130  9\n150  12\n200  130  20", "line 3: the spaces"),
        ("Size (mm),Price/m\n100-150,9", "line 2: '100-150'"),
    ],
)
def test_bad_rows_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_plain_list_gives_plain_sizes_and_no_note():
    notes = []
    assert read("Diameter (mm),Price (€/m)\n100,9", notes).sizes == (Size(0.1, 9),)
    assert not notes


def test_a_column_may_say_what_a_price_is_for():
    assert read("Bore (mm),Unit,Price\n100,ft,3.048").sizes[0].cost == pytest.approx(10)


def test_formulas_with_no_stored_value_are_named():
    with pytest.raises(InputError) as caught:
        load_study(CASES / "answers" / "formula_demands.xlsx")
    named = [each for each in caught.value.problems if "formula has no stored value" in each]
    assert len(named) == 3
    assert all("sheet 'Nodes', cell C" in each for each in named)


def workbook_with_formula(stored):
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["Bore (mm)", "Price/m"])
    book.active.append([100, "=4+5"])
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            new.writestr(name, part.replace(b"<v />", b"<v>%s</v>" % stored))
    return changed.getvalue()


def test_a_formula_counts_only_once_it_has_been_worked_out():
    assert read(workbook_with_formula(b"9")).sizes[0].cost == 9
    for placeholder in (b"", b"0"):
        with pytest.raises(InputError, match="cell B2: this formula has no stored value"):
            read(workbook_with_formula(placeholder))


def test_a_design_with_other_headings_is_told_which_are_expected():
    with pytest.raises(InputError, match="'Pipe' and 'Diameter', but found: ElemType, IdElem"):
        read_design((CASES / "answers" / "scenario.csv").read_bytes(), "scenario.csv")


def test_a_quantity_may_have_a_decimal_comma_unless_it_could_mark_thousands():
    assert parse_quantity("25,5 m", PRESSURE) == 25.5
    with pytest.raises(ValueError, match="needs a number"):
        parse_quantity("1,250 m", PRESSURE)


@pytest.mark.parametrize(
    ("row", "offer"), [("DN 63,51.4", ("DN 63", 51.4)), ("4,102.3", ("4 in", 102.3))]
)
def test_a_size_beside_its_bore_needs_no_unit(row, offer):
    assert offers(f"Size,Inner diameter (mm),Price (EUR/m)\n{row},20") == [offer]


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("Price per 5.8 m", 5.8),
        ("Price (EUR/6m)", 6),
        ("Price (6 m length)", 6),
        ("Price per 100 metres", 100),
        ("Price per 20' length", 6.096),
        ("Price per 20 feet", 6.096),
        ("Price ($/100 ft)", 30.48),
        ("Price per m (6 m lengths)", 1),
        ("Cost at 2 m depth (EUR/m)", 1),
    ],
)
def test_the_price_of_a_length_of_pipe_is_shared_among_its_metres(heading, metres):
    [size] = read(f"Diameter (mm),{heading}\n100,60").sizes
    assert size.cost == pytest.approx(60 / metres)


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("Size,OD (mm),Wall (mm),PN,Price/m\nDN 110,110,10,16,9", ("DN 110 PN 16", 90)),
        ("DN,OD (mm),Wall (mm),Price/m\n100,118,6,9", ("DN 100", 106)),
        ("Nominal size,OD (in),DR,Price/ft\n4,4.80,18,9", ("4 in SDR 18", 108.4)),
        ("Size,OD (in),ID (in),Price/ft\n1 1/4,1.66,1.38,9", ("1 1/4 in", 35.1)),
    ],
)
def test_a_nominal_size_beside_the_outside_diameter_names_the_pipe(text, offer):
    assert offers(text) == [offer]


def test_the_thickness_of_a_lining_narrows_the_bore_and_is_no_price_for_relining():
    [size] = read("DN,OD (mm),Wall (mm),Lining (mm),Price/m\n100,118,6,4,30").sizes
    assert (size.diameter, size.reline_cost) == (pytest.approx(0.098), None)
