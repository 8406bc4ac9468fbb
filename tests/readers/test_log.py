import pytest

from thermdsl.diagnostics import ModelError, Source
from thermdsl.readers.log import Log


def read(text, name="power"):
    return Log(Source("log.csv", text)).series(name)


@pytest.mark.parametrize(
    "text",
    [
        "time [min],power [W]\n0,0\n10,1100.5\n20,-3\n",
        "time (s);power (kW)\n0;0\n600;1,1005\n1200;−0,003",
        "time [min]\tpower [W]\n0\t0\n10\t1.100,5\n20\t-3\n",
        'time [min],power [W]\n0,0\n10,"1,100.5"\n20,-3\n',
        "time [min];power [W]\n0;0\n10;1 100,5\n20;-3\n",
        "sep=;\nRig 4;;\nSerial;1234\nOperator;A\n2024-01-05;Logger\n;;\n"
        "time [min];power [W];\n0;0;\n\n10;1100,5;\n20;-3\n;;",
        "# a note, with a comma\n time [min] , power [W] \n0, 0\n# paused\n10, 1.1005E3\n20, -3\n",
        "TIME [MIN],power [W]\n,W\n0,0 W\n10,1100.5 W\n20,-3 W\n",
        "time,power\nmin,W\n0,0\n10,1100.5\n20,-3\n",
        ",time [min],power [W]\n0,0,0\n1,10,1100.5\n2,20,-3\n",
        "time [min],note,power [W],gappy [furlong]\n0,start,0\n10,,1100.5,x\n20,end,-3\n",
        "time,power [W]\n2024-02-29T23:50:00Z,0\n2024-03-01T00:00:00Z,1100.5\n2024-03-01T01:10:00+01:00,-3\n",
        "Zeit;power [W]\n31.12.2023 23:50;0\n01.01.2024 00:00;1100,5\n01.01.2024 00:10;-3\n",
        "Date,Time,power [W]\n1/13/24,11:50 PM,0\n1/14/24,12:00 AM,1100.5\n1/14/24,12:10 AM,-3\n",
        "time,power [W]\n01/02/2024 10:00,0\n01/02/2024 10:10,1100.5\n01/02/2024 10:20,-3\n",
        "time [DD/MM/YYYY],power [W]\n01/02/2024 23:50,0\n02/02/2024 00:00,1100.5\n02/02/2024 00:10,-3\n",
        "time,power [W]\n30-Apr-2024 23:50,0\n1-May-2024 00:00,1100.5\n1-May-2024 00:10,-3\n",
        "time,power [W]\n08:00:00,0\n08:10:00,1100.5\n08:20:00,-3\n",
        "Run 1; bench 2\ntime [min],power [W]\n0,0\n10,1100.5\n20,-3\n",
        "Rig\t4a\n\ntime [min],power [W]\n0,0\n10,1100.5\n20,-3\nEnd of data\n",
        "time [min],power [W]\n0,0\n# paused, briefly\n10,1100.5\ntime [min],power [W]\n20,-3\n\nMean,366\n",
        "time in min;power/W\n0;0\n10;1100,5\n20;-3\n",
        "time [ms],power [W]\n1700000000000,0\n1700000600000,1100.5\n1700001200000,-3\n",
        '"Plot Title: 7"\n"#","Date Time, GMT-05:00","power, W (LGR S/N: 7, SEN S/N: 7)"\n'
        "1,03/31/24 02:30:00 PM,0\n2,03/31/24 02:40:00 PM,1100.5\n3,03/31/24 02:50:00 PM,-3\n",
        '"TOA5","Roof","CR1000","1234"\n"TIMESTAMP","RECORD","power"\n"TS","RN","W"\n"","","Avg"\n'
        '"2024-01-01 00:00:00",0,0\n"2024-01-01 00:10:00",1,1100.5\n"2024-01-01 00:20:00",2,-3\n',
        "time [mm:ss],power [W]\n00:00,0\n10:00,1100.5\n20:00,-3\n",
        "time（min）,power［W］\n０,０\n１０,１１００．５\n２０,－３\n",
    ],
)
def test_one_table_as_it_is_saved_in_many_ways(text):
    series = read(text)
    assert list(series.times) == [0, 600, 1200]
    assert series.values == pytest.approx([0, 1100.5, -3])


def test_between_semicolons_a_comma_is_the_decimal_mark():
    assert list(read("time [s];power [W]\n0;0\n1;1,234\n").values) == [0, 1.234]


def test_names_and_units():
    log = Log(Source("log.csv", "t [h];Außen temp. [°F];h (W/(m²·K));RH [%];duty\n0;32;1;50%;1\n1;212;2;60 %;0"))
    assert log.names == ["Außen_temp", "h", "RH", "duty"]
    assert [log.series(name).values[1] for name in log.names] == pytest.approx([373.15, 2, 0.6, 0])


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "no table"),
        ("0,1\n1,2\n", 1, "no table"),
        ("time [s],power [W]\n", 1, "no table"),
        ("time [s],power [W]\n0,1\n", 2, "only this row"),
        ("time,power [W]\n0,1\n1,2\n", 1, "no unit of time"),
        ("time [s],power [W]\ns,kW\n0,1\n1,2\n", 2, "another unit"),
        ("time [s],power [wat]\n0,1\n1,2\n", 1, "wat"),
        ("time [s],power [W],power [kW]\n0,1,1\n1,2,2\n", 1, "2 columns"),
        ("time [s],power [W]\n0,1\n\n1,\n2,3\n", 4, "missing"),
        ("time [s],power [W]\n0,1\n1,NaN\n", 3, "missing"),
        ("time [s],power [W]\n0,1\n1,1e999\n", 3, "too large"),
        ("time [s],power [W]\n0,1\n1,2\nTotal,3\n", 4, "not a number"),
        ("time [s],power [W]\n0,1\n2,2\n1,3\n", 4, "backward"),
        ("time [s],power [W]\n0,1\n1,2\n1,3\n1,4\n", 5, "repeated"),
        ("time [s],power [W]\n100,1\n101,2\n", 2, "starts at"),
        ("time,power [W]\n20240101 1200,1\n20240101 1300,2\n", 2, "not a date"),
        ("time [s],power [W]\n0,1\n1,100,5\n", 3, "3 cells"),
        ("time [s];power [W]\n0;1\n1;1.234\n", 3, "1.234 or 1234"),
        ('time [s],power [W]\n0,1\n1,"1,234"\n', 3, "1.234 or 1234"),
        ("time [s];power [W]\n0;1,5\n1;2.5\n", 3, "decimal mark"),
        ("time [s],power [°C]\n0,1\n1,-999\n", 3, "absolute zero"),
        ("time,power [W]\n01/02/2024,1\n02/02/2024,2\n", 3, "day or the month"),
        ("time,power [W]\n2023-02-28,1\n2023-02-29,2\n", 3, "calendar"),
        ("time,power [W]\n10:00,1\n10:30,2\n", 2, "hours and minutes"),
        ("time,power [W]\n23:59:00,1\n00:01:00,2\n", 3, "backward"),
    ],
)
def test_faults_are_told_with_their_row(text, line, words):
    with pytest.raises(ModelError) as caught:
        read(text)
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.line == line
    assert words in diagnostic.message


@pytest.mark.parametrize(("cell", "way_out"), [("2 kW", "unit belongs in its header"), ("inf", "put a number")])
def test_the_way_out_suits_the_cell(cell, way_out):
    with pytest.raises(ModelError) as caught:
        read(f"time [s],power [W]\n0,1\n1,{cell}\n")
    assert way_out in caught.value.diagnostics[0].hint
