"""The layouts of other publishers and of other tables, on small made-up files."""

import datetime
import io

import openpyxl
import pytest

import fairshelf
from audits import CASES
from fairshelf._agency.names import Names
from fairshelf._agency.reader import VALUE, read_source
from fairshelf._errors import InputError
from fairshelf._settings.data import Choice, Source


@pytest.fixture
def read(write):
    def read(content, role="prices", **source):
        return read_source(Source(path=str(write(content, "download")), **source), role, Choice()).table

    return read


def rows(table, *columns):
    return table[list(columns)].to_numpy().tolist()


AGENCY = "REF_DATE,GEO,DGUID,{},UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS\n"


def of_the_agency(dimensions, *series):
    lines = [
        f"2024-0{month},Ontario,,{names},{unit},81,units,0,v1,6.5,{value},\n"
        for names, unit, value in series
        for month in (1, 2)
    ]
    return AGENCY.format(dimensions) + "".join(lines)


EARNINGS = of_the_agency(
    "Estimate,North American Industry Classification System (NAICS)",
    (
        "Employment for all employees,Industrial aggregate excluding unclassified businesses [11-91N]",
        "Persons",
        7000000,
    ),
    ("Average weekly earnings including overtime for all employees,Retail trade [44-45]", "Dollars", 700),
    (
        "Average weekly earnings including overtime for all employees,"
        "Industrial aggregate excluding unclassified businesses [11-91N]",
        "Dollars",
        1250,
    ),
)


@pytest.mark.parametrize(
    ("content", "role", "cause"),
    [
        ((CASES / "farm-prices.csv").read_text(), "prices", "wrong table: it holds farm"),
        (of_the_agency("Kind of fish", ("Cod", "Dollars", 5)), "prices", "wrong table. Its 'Kind of fish' are Cod"),
        (of_the_agency("Products", ("Oats", "Dollars per tonne", 5)), "prices", "wrong table: its unit"),
        (of_the_agency("Commodity groups", ("Lumber", "2020=100", 105)), "cpi", "no Food series|wrong table"),
        (EARNINGS, "sales", "it holds wages"),
        ("observation_date,CES0500000003\n2024-01-01,34.5\n", "sales", "it holds wages"),
        ((CASES / "annual-index.csv").read_text(), "cpi", "the data are yearly"),
        ("date,value\n2024-01-01,3.1\n", "prices", "names no region"),
        (
            "period,region,product,price,unit\n2024-01,A,Rice,3,kg\n2024-02,A,Rice,1.4,lb\n",
            "prices",
            "line 3: .*unit 'lb'",
        ),
        ('"Title","CPI ANNUAL RATE 01 : FOOD"\n"CDID","ZZZZ"\n"2024 JAN","6.9"\n', "cpi", "rate of change"),
    ],
)
def test_a_file_is_not_taken_for_what_it_is_not(read, content, role, cause):
    with pytest.raises(InputError, match=cause):
        read(content, role)


def test_a_name_is_not_replaced_by_that_of_its_coordinate(read):
    assert set(read(of_the_agency("Products", ("Haggis", "Dollars", 5)))["product"]) == {"Haggis"}


def test_farm_prices_and_earnings_are_read_in_their_own_roles(read):
    farm = read((CASES / "farm-prices.csv").read_text(), "producer_prices")
    assert rows(farm.tail(1), "product", "code", "unit", "price") == [["Oats", "115113111", "metric tonne", 283]]
    assert rows(read(EARNINGS, "wages"), "wage", "unit", "title") == [[1250, "week", "average weekly earnings"]] * 2
    only_retail = "".join(line for line in EARNINGS.splitlines(keepends=True) if "aggregate" not in line)
    assert set(read(only_retail, "wages")["title"]) == {"weekly earnings (Retail trade)"}


def test_a_flat_file_of_the_bls_has_its_areas_and_foods_by_name(read):
    lines = [
        ("APU0000708111", "M09", "3.5"),
        ("APU0000708111", "M10", "-"),
        ("APU0400708111", "M09", "4.1"),
        ("APU040074714", "M09", "3.9"),
    ]
    flat = "series_id   \tyear\tperiod\t  value\tfootnote_codes\n"
    flat += "".join(f"{code}  \t2025\t{month}\t   {value}\t{'X' * (value == '-')}\n" for code, month, value in lines)
    table = read(flat)
    eggs = "Eggs, grade A, large, per dozen"
    petrol = "Gasoline, unleaded regular, per gallon"
    expected = [["U.S. city average", eggs, True], ["West", eggs, True], ["West", petrol, False]]
    assert rows(table, "region", "product", "is_food") == expected
    assert len(read(flat, region="West", product=petrol)) == 1
    # Settings from before the ids had names still find them.
    assert (Names(table, "product").get("APU0400708111"), Names(table, "region").get("BLS area 0400")) == (eggs, "West")


def test_a_file_of_dates_and_values_takes_its_names_from_the_settings(read):
    table = read("date,value\n2024-01-01,3.1\n", region="Lyon", product="Baguette", currency="EUR")
    assert rows(table, "region", "product", "currency", "publisher") == [["Lyon", "Baguette", "€", ""]]
    with_ids = read("date,value,series_id\n2024-01-01,310.3,CPIAUCSL\n", "cpi")
    assert rows(with_ids, "region", "series") == [["U.S. city average", "All-items"]]


def test_the_workbook_of_the_ons_gives_prices_and_not_its_indexes(read, write):
    months = [datetime.datetime(2024, month, 1) for month in (1, 2)]
    sheets = {
        "chained": [["ITEM_ID", *months], [1, 100, 110], [2, 100, 100]],
        "averageprice": [["ITEM_ID", *months], [1, 2.0, 2.2], [2, None, 9.5]],
        "metadata": [
            ["ITEM_ID", "COICOP2", "ITEM_DESC", "WEIGHT\\SIZE"],
            [1, "Food and non-alcoholic beverages", "Marmalade", "450g"],
            [2, "Clothing and footwear", "Socks", None],
        ],
    }
    workbook = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in cells:
            sheet.append(row)
    workbook.save(content := io.BytesIO())
    expected = [["Marmalade, 450g", 2, "£", True], ["Marmalade, 450g", 2.2, "£", True], ["Socks", 9.5, "£", False]]
    assert rows(read(content.getvalue()), "product", "price", "currency", "is_food") == expected
    frame = fairshelf.read(write(content.getvalue(), "prices.xlsx"), "prices")
    assert rows(read(frame), "product", "price", "currency", "is_food") == expected


def test_a_time_series_of_the_ons_gives_its_months_alone(read):
    series = '"Title","CPIH INDEX 00: ALL ITEMS 2015=100"\n"CDID","ZZZZ"\n"Release date","22-07-2026"\n'
    table = read(series + '"2023","128.6"\n"2023 Q4","130.2"\n"2023 NOV","130.0"\n"2023 DEC","130.5"\n', "cpi")
    assert rows(table, "period", "cpi", "title") == [
        ["2023-11", 130, "the All-items CPIH"],
        ["2023-12", 130.5, "the All-items CPIH"],
    ]


def test_a_file_of_the_wfp_gives_real_retail_prices_and_mixes_no_units_or_currencies(read):
    lines = [
        "date,admin1,admin2,market,category,commodity,unit,priceflag,pricetype,currency,price,usdprice",
        "#date,#adm1+name,#adm2+name,#loc+market+name,#item+type,#item+name,#item+unit,#flag,#type,#currency,#value,#usd",
        "2024-01-15,North,Hill,Central,cereals,Rice,KG,actual,Retail,XAF,500,1",
        "2024-01-15,North,Hill,Central,cereals,Rice,KG,forecast,Retail,XAF,0,0",
        "2024-01-15,North,Hill,Central,cereals,Rice,KG,actual,Wholesale,XAF,400,1",
        "2024-01-15,North,Hill,Central,cereals,Rice,5 KG,aggregate,Retail,XAF,2300,4",
        "2024-01-15,South,Bay,Central,cereals,Rice,KG,actual,Retail,USD,0.9,0.9",
        "2024-01-15,South,Bay,Port,non-food,Soap,Unit,actual,Retail,XAF,200,0.3",
    ]
    assert rows(read("\n".join(lines) + "\n"), "region", "product", "price", "is_food") == [
        ["Central (Bay, South)", "Rice, per kg, in USD", 0.9, True],
        ["Central (Hill, North)", "Rice, per 5 kg", 2300, True],
        ["Central (Hill, North)", "Rice, per kg, in XAF", 500, True],
        ["Port", "Soap, per unit", 200, False],
    ]


def test_the_faos_file_gives_its_food_index_and_not_its_rate(read):
    lines = ["Area,Item Code,Item,Months,Year,Unit,Value", "#country,#code,#name,,#year,#type,#value"]
    lines += [
        f"Chad,{item},Name,{month},2024,,{value}"
        for item, month, value in (
            (23013, "February", 131),
            (23014, "January", 4),
            (23013, "January", 130),
            (23012, "January", 120),
        )
    ]
    table = read("\n".join(lines) + "\n", "cpi")
    assert rows(table, "region", "period", VALUE["cpi"]) == [["Chad", "2024-01", 130], ["Chad", "2024-02", 131]]
