import gzip
import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flipbench.analysis import imports
from flipbench.analysis.exports import export
from flipbench.analysis.imports import read_traces
from flipbench.errors import InputError
from tests.analysis.made_up import HOSTILE, MIN, run

CLEAN = "label,seed,time,value\né,1,0.5,10\né,1,1.25,12\né,2,2,11\n"
EXPECTED = [("é", 1, 1.25, [0.5, 1.25], [10, 12]), ("é", 2, 2, [2], [11])]


def read(content, sense="max", name="mine.csv"):
    runs = read_traces(content if isinstance(content, bytes) else content.encode(), name)
    traces = [found.trace(sense) for found in runs]
    return [
        (found.label, found.seed, found.elapsed, trace.times.tolist(), trace.values.tolist())
        for found, trace in zip(runs, traces, strict=True)
    ]


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def iohprofiler(dat, runs=2):
    scenario = {"dimension": 5, "path": "d/f.dat", "runs": [{"instance": 1, "evals": 50}] * runs}
    description = {"function_name": "F", "maximization": False, "algorithm": {"name": "EA"}, "scenarios": [scenario]}
    return zipped({"x/f.json": json.dumps(description), "x/d/f.dat": dat})


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        "\ufeff" + CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        "My results\n\n" + CLEAN.replace("\n", ",\n,,,,\n"),
        CLEAN + "label,seed,time,value\n",
        'Algorithm, Run, Time (ms), Best value\n"é", 1, 500, 1e1\né, 1, 1250, 12.\né, 2, 2000, +11\n',
        gzip.compress(CLEAN.encode()),
        zipped({"a.csv": CLEAN, "plot.png": b"\0"}),
    ],
)
def test_files_as_people_save_them_read_alike(content):
    assert read(content) == EXPECTED


def test_only_improvements_are_kept_and_the_last_row_is_the_end():
    assert read("time,value\n1,5\n2,7\n3,4\n9,6\n", "min") == [("mine", 1, 9, [1, 3], [5, 4])]


@pytest.mark.parametrize("name", ["traces.csv", "iohprofiler.zip", "iohprofiler-time.zip"])
def test_our_exports_come_back_unchanged(name):
    traces = [{0: 1, 0.37: 2**60 + 1}, {1: 0.1, 2: 1 / 3}, {}, {4: 1}]
    runs = [
        run(label, trace, on=MIN, position=place)
        for place, (label, trace) in enumerate(zip(HOSTILE, traces, strict=False))
    ]
    for ours, back in zip(runs, read_traces(export(name, runs).content, name), strict=True):
        assert (back.label, back.instance, back.seed, back.elapsed, back.steps) == (
            ours.label,
            "Q",
            ours.seed,
            10,
            1000,
        )
        assert [column.tolist() for column in back.trace("min")] == [column.tolist() for column in ours.trace]


def test_another_programs_iohprofiler_runs_have_steps_and_no_times():
    first, second = read_traces(iohprofiler("evaluations raw_y\n1 9.0\n7 4.0\nevaluations raw_y\n1 8.5\n"), "x.zip")
    assert (first.label, first.instance, first.elapsed, first.steps, second.seed) == ("EA", "F", 0, 50, 2)
    assert (first.trace("min").steps.tolist(), first.trace("min").values.tolist()) == ([1, 7], [9, 4])
    with pytest.raises(InputError, match="minimises, but the instance is to maximise"):
        first.trace("max")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "No header"),
        ("time,value\n", "holds no runs"),
        ("time,value\n1,5\n2,nan\n", "mine.csv, line 3: 'nan' is not a finite number"),
        ("time,value\n1,5\n2\n", "line 3: The header has 2 columns"),
        ("time,value\n1,5,5\n", "line 2: The header has 2 columns"),
        ("time,value\n2,5\n1,6\n", "line 3: Time or steps go backwards"),
        ("time,value\n-1,5\n", "line 2: .* negative"),
        ("time,value\n1,5\n,6\n", "line 3: Every row"),
        ("time,steps,value\n,1,5\n2,2,6\n", "line 3: Every row"),
        (CLEAN + "Total,4,3.75,33\n", "line 5: .* totals"),
        ("steps,value\n1.5,5\n", "whole number of steps"),
        ("time;value\n1;10,299\n", "line 2: .* thousands"),
        ("time;value\n0,5;10.299\n", "line 2: .* thousands"),
        ("time,value\n1,9\n2,8\n3,7\n", "only ever fall"),
        (iohprofiler("evaluations raw_y\n1 2\n"), "holds 1 runs, but x/f.json lists 2"),
        (iohprofiler("evaluations raw_y\n1\n", 1), "x/d/f.dat, line 2"),
        (zipped({"f.json": "{}", "f.dat": ""}), "not an IOHprofiler description"),
        (iohprofiler("")[:60], "damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_unpacked_size_is_bounded(monkeypatch):
    monkeypatch.setattr(imports, "MOST_BYTES", 10**6)
    with pytest.raises(InputError, match="over 1 MB"):
        read(gzip.compress(b"\n" * (10**6 + 1)))


@given(st.integers(0, len(CLEAN)), st.sampled_from(['"', ",", "\n", "e999", "9" * 30, "-", "\0", "e-99999999999"]))
def test_a_mutated_file_gives_runs_or_a_clean_error(place, insert):
    try:
        outcome = read(CLEAN[:place] + insert + CLEAN[place:])
    except InputError as error:
        outcome = str(error)
    assert outcome


def test_the_manuals_example_imports():
    (text,) = re.findall(r"```csv\n(.*?)```", (Path(__file__).parents[2] / "docs" / "plots.md").read_text(), re.S)
    assert read(text) == [("my solver", 1, 10, [0.01, 0.75], [9800, 10150]), ("my solver", 2, 10, [0.02], [9790])]
