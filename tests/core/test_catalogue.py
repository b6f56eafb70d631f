"""Reading, converting and declustering catalogues, and their completeness. Files written here are made up."""

import struct
from datetime import datetime

import numpy as np
import pytest

from damage import survives
from made_up_catalogues import END, catalogue
from quakeloss.core.base.progress import Progress
from quakeloss.core.jobs.catalogue.completeness import stepp
from quakeloss.core.jobs.catalogue.declustering import mainshocks, windows
from support import convert, gpkg_rows, mentions, read_rows, refused, shared, write_rows

COMMENT = "# A long preamble, with commas: date, lat\n"
FORMS = {
    "hmtk": """eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude,magnitudeType
7,1522,9,2,10,30,15.5,-2.67,36.97,nan,6.5,
8,2011,5,11,16,47,26,-1.71,37.72,4,5.1,
""",
    "comcat": """time,latitude,longitude,depth,mag,magType,id,updated,place,type
1522-09-02T10:30:15.500Z,36.97,-2.67,,6.5,mw,7,2020-01-01T00:00:00.000Z,"Here, there",earthquake
2011-05-11T16:47:26.000Z,37.72,-1.71,4,5.1,mww,8,2020-01-01T00:00:00.000Z,Here,earthquake
2012-05-11T16:47:26.000Z,37.72,-1.71,0,2.1,ml,9,2020-01-01T00:00:00.000Z,Here,quarry blast
""",
    "isc-gem": COMMENT * 90
    + """#         date          ,    lat   ,    lon   , q ,  depth ,   unc , q ,  mw  ,  unc , q ,   eventid
 1522-09-02 10:30:15.50 ,   36.970 ,   -2.670 , B ,        ,  25.0 , C , 6.50 , 0.40 , C ,   7
 2011-05-11 16:47:26.00 ,   37.720 ,   -1.710 , B ,    4.0 ,   4.0 , B , 5.10 , 0.10 , A ,   8
""",
    "ign": """  Evento;   Fecha;  Hora;  Latitud;  Longitud;  Prof. (Km);  Inten.;  Mag.;  Tipo Mag.;Localización
     6;  03/03/1373;  00:00:00;  42.5000;   0.7500;      ;  VIII-IX;      ;    ;Aquí
     7;  02/09/1522;  10:30:15;  36.9700;  -2.6700;      ;  VIII-IX;   6.5;  Mw;Allí
     8;  11/05/2011;  16:47:26;  37.7200;  -1.7100;   4.0;      VII;   5.1;  Mw;Allá
""",
    "zones and halves of the day": """id,time,lon,lat,depth,mw
7,1522-09-02T05:00:15-05:30,357.33,36.97,,6.5
8,2011/05/11 4:47:26 PM,-1.71,37.72,4,5.1
""",
}
EXPECTED = [("7", "1522-09-02T10:30:15Z", 6.5, None), ("8", "2011-05-11T16:47:26Z", 5.1, 4)]
RULES = "type,min,max,c0,c1,c2\nmbLg|M(mb),,5,0.5,0.9,\nml*,,,1,0.5,0.05\n"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def events_of(path, out, **options):
    result = catalogue(path, out / "events.gpkg", **options)
    return gpkg_rows(out / "events.gpkg", "quakeloss_catalogue"), result


def place(event):
    return struct.unpack("<2d", event["geom"][-16:])


def typed(folder, *pairs):
    rows = [
        {"time": f"{1900 + 9 * row}-01-01", "lon": 1, "lat": 2, "mag": magnitude, "magType": kind}
        for row, (kind, magnitude) in enumerate(pairs)
    ]
    return write_rows(folder / "typed.csv", rows)


@pytest.mark.parametrize("form", FORMS)
def test_each_agency_s_form_gives_the_same_events(tmp_path, form):
    events, result = events_of(written(tmp_path / "c.csv", FORMS[form]), tmp_path)
    assert [(one["id"], one["time"], one["mw"], one["depth_km"]) for one in events] == EXPECTED
    assert place(events[0]) == pytest.approx((-2.67, 36.97))
    elapsed = datetime(1522, 9, 2, 10, 30, 15) - datetime(1522, 1, 1)
    assert events[0]["year"] == pytest.approx(1522 + elapsed.total_seconds() / 86400 / 365, abs=1e-7)
    assert result["totals"]["left_out"] == (form in ("comcat", "ign")) == mentions(result["warnings"], "left out")


def test_a_projected_layer_with_renamed_fields(tmp_path):
    row = {"CUANDO": "2011-05-11T16:47:26Z", "M": 5.1, "geometry": {"type": "Point", "coordinates": [-1.71, 37.72]}}
    layer = convert(write_rows(tmp_path / "c.geojson", [row]), tmp_path / "c.gpkg", "EPSG:25830")
    assert mentions(refused(catalogue, layer), "no field 'magnitude'")
    (event,), _ = events_of(layer, tmp_path, fields={"time": "CUANDO", "magnitude": "M"})
    assert (event["time"], event["mw"]) == (row["CUANDO"], 5.1) and place(event) == pytest.approx((-1.71, 37.72))


@pytest.mark.parametrize(
    ("dates", "outcome"),
    [
        (["02/03/2001", "25/03/2001"], "2001-03-02"),
        (["02/03/2001", "03/25/2001"], "2001-02-03"),
        (["-0426-07-01"], "-426-07-01"),
        (["1600-00-00"], "1600-01-01"),
        (["02/03/2001"], "day or the month"),
        (["25/03/2001", "03/25/2001"], "day or the month"),
        (["02/03/01"], "cannot be read"),
        (["2001-02-29"], "no such date"),
    ],
)
def test_dates_are_never_guessed(tmp_path, dates, outcome):
    path = write_rows(tmp_path / "c.csv", [{"date": date, "lon": 1, "lat": 2, "mw": 5} for date in dates])
    if outcome[-1].isdigit():
        assert events_of(path, tmp_path)[0][0]["time"].startswith(outcome)
    else:
        assert mentions(refused(catalogue, path), "c.csv", "line 2", outcome)


def test_rules_convert_magnitudes_and_their_rounding(tmp_path):
    path = typed(tmp_path, ("mb", 5), ("MS", 6.1), ("Ms", 6.2), ("Mww", 7), ("mblg", 4), ("MLv", 4))
    events, _ = events_of(path, tmp_path, conversion="scordilis2006", rules=written(tmp_path / "r.csv", RULES))
    assert [one["mw"] for one in events] == pytest.approx([5.28, 6.157, 6.218, 7, 4.1, 3.8])
    assert [one["mw_step"] for one in events] == pytest.approx([0.085, 0.067, 0.099, 0.1, 0.09, 0.09])


def test_a_magnitude_with_no_rule_is_never_passed_in_silence(tmp_path):
    path = typed(tmp_path, ("mb", 5), ("mb", 6.8), ("mB", 5), ("", 4))
    words = ("3 rows", "mb: 1 from 6.8", "mB: 1", "empty: 1")
    assert mentions(refused(catalogue, path, conversion="scordilis2006"), *words)
    for choice, expected in (("skip", [5.28]), ("keep", [5.28, 6.8, 5, 4])):
        events, result = events_of(path, tmp_path, conversion="scordilis2006", no_rule=choice)
        assert [one["mw"] for one in events] == pytest.approx(expected) and mentions(result["warnings"], *words)


def test_ign_s_feed_is_read_as_it_comes(tmp_path):
    events, result = events_of(shared("data", "catalogues", "ign_spain_feed_2021_2022.csv"), tmp_path, no_rule="keep")
    assert len(events) + result["totals"]["left_out"] == 12_470
    assert [events[0][name] for name in ("id", "time", "depth_km")] == ["es2022cibon", "2022-02-02T20:46:39Z", 2]
    assert mentions(result["warnings"], "mbLg: 12,357")


def test_the_aegean_catalogue_is_declustered_as_published(tmp_path):
    events, result = events_of(shared("data", "catalogues", "Aegean_ExtendedCat1.csv"), tmp_path)
    published = read_rows(shared("data", "catalogues", "Aegean_gardner_knopoff_published.csv"))
    assert result["totals"]["mainshocks"] == pytest.approx(5754, rel=0.03) and len(events) == len(published)
    kinds = {"0": "mainshock", "1": "aftershock", "-1": "foreshock"}
    assert np.mean([(one["kind"] == "mainshock") == (row["flag"] == "0") for one, row in zip(events, published)]) > 0.98
    assert np.mean([one["kind"] == kinds[row["flag"]] for one, row in zip(events, published)]) > 0.95


@pytest.mark.parametrize("foreshock_window", [0, 0.3, 1])
def test_declustering_matches_brute_force_across_the_180th_meridian(foreshock_window):
    random = np.random.default_rng(1)
    days, mw = random.uniform(0, 3000, 600), 3 + random.exponential(0.5, 600)
    lon, (km, span) = random.uniform(178, 182, 600), windows(mw)
    expected = np.full(600, -1)
    for event in np.argsort(-mw):
        lag = (days - days[event]) / span[event]
        near = (np.abs(lon - lon[event]) * 111.3195 <= km[event]) & (lag <= 1) & (lag >= -foreshock_window)
        expected[near & (expected < 0) & (expected[event] < 0)] = event
    lonlat = np.column_stack([(lon + 180) % 360 - 180, np.zeros(600)])
    assert mainshocks(days, lonlat, mw, foreshock_window, Progress()).tolist() == expected.tolist()


def test_stepp_finds_when_each_class_became_complete():
    random = np.random.default_rng(2)
    mw = 3.5 + random.exponential(1 / 2.3, 60_000)
    years = random.uniform(1850, END, len(mw))
    start = np.select([mw < 4, mw < 5, mw < 5.5], [END, 1990, 1960], 1850)
    seen = (years >= start) | (random.random(len(mw)) < 0.1)
    table, _ = stepp(years[seen], mw[seen], years)
    assert table.mw[:5].tolist() == [4, 4.5, 5, 5.5, 6]
    assert table.start[:5] == pytest.approx([1990, 1990, 1960, 1850, 1850], abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FORMS, "rules"])
def test_damaged_files_are_answered_or_refused(tmp_path, form):
    path = written(tmp_path / f"{form}.csv", FORMS.get(form, RULES).replace(COMMENT, "", 89))
    inputs = {"catalogue": typed(tmp_path, ("ml", 4)), "rules": path} if form == "rules" else {"catalogue": path}
    survives(path, lambda: catalogue(**inputs, plot=tmp_path / "plot.svg"))
