"""Lines from DataFrames."""

import datetime
import math

import pandas
import pytest

import parsched


def understood(model):
    line = parsched.check(model).line
    return line.station_details, line.step_details, line.product_details, line.resources


@pytest.mark.parametrize(
    "name", ["plants/example-plant.csv", "cells/paint-shop.csv", "demand/orders.csv"]
)
def test_a_frame_is_the_line_of_its_file(name):
    path = f"fixtures/{name}"
    frame = pandas.read_csv(path, comment="#")
    for variant in (frame, frame.convert_dtypes(), frame.set_index("station")):
        assert understood(parsched.load(variant)) == understood(parsched.load(path))


@pytest.mark.parametrize("name", ["cnc", "pcb", "paint", "shop"])
@pytest.mark.parametrize("header", [0, None])
def test_the_sheets_of_a_workbook_are_its_line(name, header):
    path = f"fixtures/sheets/{name}.xlsx"
    frames = pandas.read_excel(path, sheet_name=None, header=header)
    assert understood(parsched.load(frames)) == understood(parsched.load(path))


def test_pythons_values_mean_what_they_say():
    frame = pandas.DataFrame(
        {
            "station": ["A", "B"],
            "time": [datetime.timedelta(minutes=2), pandas.Timedelta(seconds=1.234)],
            "buffer": [math.inf, 2.0],
            "servers": [pandas.NA, 3],
            "preempt": [True, False],
        }
    )
    stations, steps, *_ = understood(parsched.load(frame))
    assert [step["time"] for step in steps.values()] == [120, 1.234]
    found = [(one["buffer"], one["servers"], one["preempt"]) for one in stations.values()]
    assert found == [("unlimited", 1, True), (2, 3, False)]


def test_a_faulty_frame_is_refused_with_its_place():
    frame = pandas.DataFrame({"station": ["A", "B"], "time": [1, "soon"]})
    with pytest.raises(parsched.InputError, match="routing: line 3: `soon` under `time`"):
        parsched.load(frame, name="routing")
    with pytest.raises(parsched.InputError, match="limit of 3000 rows"):
        parsched.load(pandas.DataFrame({"station": "A", "time": range(1, 10**6)}))
    with pytest.raises(parsched.InputError):
        parsched.load(pandas.DataFrame())
    with pytest.raises(TypeError):
        parsched.load([frame])
