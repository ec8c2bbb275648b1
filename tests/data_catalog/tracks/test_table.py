import numpy as np
import pytest

from data_catalog import DataError, open_tracks

PLAIN = """\
storm,member,time,lat,lon,wind (kt),pressure
Zoë,1,2023-09-07 18:00,15.5,-47.4,60,1004
Zoë,1,2023-09-08 00:00,16.5,-48.4,65,998.5
Zoë,0,2023-09-07 18:00,15.25,-47,55,1001
"""
TIMES = np.array(["2023-09-07T18", "2023-09-08T00"], "M8[ns]")


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "tracks.csv").write_bytes(text.encode(encoding))
        return open_tracks(tmp_path / "tracks.csv", **options)

    return read


def dated(first, second):
    return PLAIN.replace("2023-09-07 18:00", first).replace("2023-09-08 00:00", second)


def assert_is_zoe(storm):
    assert list(storm.member) == [0, 1]
    np.testing.assert_equal(storm.time.values, TIMES)
    np.testing.assert_equal(storm.latitude.values, [[15.25, np.nan], [15.5, 16.5]])
    np.testing.assert_allclose(storm.longitude.values, [[-47, np.nan], [-47.4, -48.4]])
    np.testing.assert_equal(storm.wind.values, [[55, np.nan], [60, 65]])
    np.testing.assert_equal(storm.pressure.values, [[1001, np.nan], [1004, 998.5]])


SPELLINGS = {
    "plain": PLAIN,
    "one accent typed apart": PLAIN.replace("ë", "e\u0308", 1),
    "one name in capitals, with a full stop": PLAIN.replace("Zoë", "ZOË.", 1),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "padded": PLAIN.replace(",", " , "),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in PLAIN.splitlines()),
    "title": "sep=,\nLat, lon of the members,,\n\n" + PLAIN + ",,,\nSource: simulated\n",
    "headings": PLAIN.replace("lat,lon", "Latitude (°N),LON_deg").replace("member", "Member"),
    "units row": PLAIN.replace(" (kt),pressure", ",pressure\n,,UTC,degrees_north,°E,kts,mb"),
    "ruled": PLAIN.replace("pressure\n", "pressure\n,-,,---,-,-,-\n"),
    "west": PLAIN.replace("lon", "lon (°W)").replace(",-4", ",4"),
    "letters": PLAIN.replace("-47.4", "47.4°W").replace("15.5", "15.5N").replace("-48", "−48"),
    "0 to 360": PLAIN.replace("-47.4", "312.6").replace("-48.4", "311.6"),
    "thousands": PLAIN.replace("1004", '"1,004"').replace("1001", "100100"),
    "joined files": PLAIN + PLAIN,
    "member as decimal": PLAIN.replace(",1,", ",1.0,").replace(",0,", ",00,"),
    "missing": PLAIN + "Zoë,0,2023-09-08 00:00,NA,-999,,\n",
    "compact": dated("2023090718", "2023090800"),
    "zone": dated("2023-09-07T20:00+02:00", "2023-09-08T00:00:00Z"),
    "day first": dated("07/09/2023 18:00", "08/09/2023 00:00"),
    "month first": dated("9/7/23 6:00 PM", "9/8/23"),
    "dots": dated("07.09.2023 18:00", "8.9.2023 0:00"),
    "month's name": dated("7-Sep-2023 18:00", '"September 8, 2023"'),
    "day numbers": dated("45176.75", "45177"),
    "date and hour": dated("2023-09-07,18", "2023-09-08,0").replace("time", "date,hour"),
    "start and lead": dated("2023090718,0", "2023090718,+6 h").replace("time", "init,lead"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_reads_the_same_however_it_is_spelt(table, spelling):
    assert_is_zoe(table(SPELLINGS[spelling])["Zoë"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_reads_the_same_in_any_encoding(table, encoding):
    assert_is_zoe(table(PLAIN.replace("\n", "\r\n"), encoding)["Zoë"])


def test_dates_that_could_be_either_way_round_need_the_option(table):
    text = dated("07/09/2023", "08/09/2023")
    with pytest.raises(DataError, match=r"line 2: '07/09/2023'.*day/month or month/day"):
        table(text)
    assert table(text, day_first=True)["Zoë"].time[1] == np.datetime64("2023-09-08")
    assert table(text, day_first=False)["Zoë"].time[1] == np.datetime64("2023-08-09")


def test_wind_is_converted_and_an_assumed_unit_is_told(table):
    assert float(table(PLAIN.replace("(kt)", "m/s"))["Zoë"].wind[1, 0]) == pytest.approx(
        116.63, 1e-4
    )
    bare = PLAIN.replace(" (kt)", "")
    assert "knots" in table(bare).notes[0]
    assert float(table(bare, wind_units="km/h")["Zoë"].wind[1, 0]) == pytest.approx(32.397, 1e-4)


def test_leads_alone_count_from_the_given_start(table):
    text = dated("0", "6").replace("time", "lead")
    assert_is_zoe(table(text, start="2023-09-07T18")["Zoë"])
    assert "no dates" in table(text).notes[0]


def test_a_file_a_member_needs_no_member_column(tmp_path):
    for name, latitude in (("m2", 10), ("m10", 20)):
        (tmp_path / f"{name}.csv").write_text(f"time,lat,lon\n2023-09-07,{latitude},5\n")
    (storm,) = open_tracks(tmp_path).values()
    assert storm.latitude.to_pandas().iloc[:, 0].to_dict() == {"m2": 10, "m10": 20}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("15.5", "15,5"), "line 2: 8 cells stand under 7 headings"),
        (PLAIN.replace("16.5", "165"), "line 3: '165' under 'lat' is beyond"),
        (PLAIN.replace("16.5", "north"), "line 3: 'north' under 'lat' is not a number"),
        (PLAIN.replace(",0,", ",,"), "line 4: '' under 'member' is empty"),
        (PLAIN.replace(",0,", ",1,"), "lines 2 and 4: two positions"),
        (PLAIN.replace("pressure", "LAT"), "two columns are called"),
        (PLAIN.replace("time", "when"), "no column is called time"),
        (PLAIN.replace("lon", "x"), "latitude and longitude"),
        (PLAIN.splitlines()[0], "no rows"),
        (PLAIN[: PLAIN.rindex("7,55")], "line 4: .*cut short"),
        (dated("2.02309E+09", "2.02309E+09"), "is not a time"),
        (dated("18:00:00", "19:00:00"), "is not a time"),
        (dated("31/02/2023", "01/03/2023"), "is not a time"),
        ("PK\3\4", "Save the sheet as CSV"),
        ("", "empty"),
    ],
    ids=lambda value: value[-24:].strip(),
)
def test_a_mistake_is_named_with_its_line(table, text, cause):
    with pytest.raises(DataError, match=f"tracks.csv.*{cause}"):
        table(text)
