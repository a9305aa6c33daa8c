import csv
from pathlib import Path

import pytest
from elastic import braced_post, taut_cable
from networks import chain

from compas_cem import load, save
from compas_cem.cli import main

CABLE = ["analyze", "cable.json", "--units", "m", "kN", "--area", "1000"]


@pytest.fixture(autouse=True)
def models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(taut_cable(), "cable.json")
    save(braced_post(), "post.json")
    save(chain(-1, bays=2), "gable.json")


def column(path, name):
    return [row[name] for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())]


def test_one_combination_is_an_analysis(capsys):
    outputs = ["-o", "a.json", "-o", "a.csv", "-o", "a_nodes.csv", "-o", "a.png", "-o", "a.dxf"]
    assert main([*CABLE, "--load", "pull", "all", "25", "0", "0", "--combination", "2 pull", *outputs]) == 0
    assert "forces from 0 to 50 and 1 slack cable" in capsys.readouterr().out and load("a.json").carried
    assert column("a.csv", "cable") == ["", "slack"]
    assert float(column("a_nodes.csv", "displacement x m")[1]) == pytest.approx(40 * 5 / 210_000)
    assert main([*CABLE, "--load", "pull", "1", "50", "0", "0", "--no-cables"]) == 0
    assert "from -15 to 35" in capsys.readouterr().out


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("case,node,fx,fy,fz\neast,1,50,0,0\nwest, 1, -4.5, 0, 0\n", "utf-8"),
        ("Case;X;Y;Z;Fx;Fy;Fz\r\neast;5,0;0;0;50;0;0\r\n;;;;;;\r\nwest;5;0;0;-4,5;0;0\r\n", "utf-8-sig"),
        ("fx\tfy\tfz\tnode\tcase\n50\t0\t0\tall\teast\n-4.5\t0\t0\t1\twest", "utf-16"),
    ],
)
def test_several_give_an_envelope_that_sizing_takes(text, encoding):
    Path("loads.csv").write_bytes(text.encode(encoding))
    assert main([*CABLE, "--loads", "loads.csv", "-o", "e.json", "-o", "e.csv", "-o", "e.svg"]) == 0
    assert list(map(float, column("e.csv", "greatest force kN"))) == pytest.approx([50, 12.25])
    assert main(["size", "cable.json", "--units", "m", "kN", "--envelope", "e.json", "-o", "s.json"]) == 0
    assert [member.force for member in load("s.json").members] == pytest.approx([50, 12.25])
    assert main([*CABLE[:-2], "--sizing", "s.json", "--load", "east", "1", "50", "0", "0"]) == 0
    assert main([*CABLE[:-2], "--sizing", "s.json", "--load", "east", "1", "80", "0", "0"]) == 3


@pytest.mark.parametrize(
    "text, message",
    [
        ("load,x\n1,2", "must name the columns"),
        ("case,node,fx,fy,fz\nsnow,1,0,0,-1,5", "more cells"),
        ("case,node,fx,fy,fz\nsnow,1,0,0", "fz in row 2"),
        ("case,node,fx,fy,fz\nsnow,top,0,0,1", "node in row 2"),
        ("case,node,fx,fy,fz\nsnow,9,0,0,1", "load in row 2"),
        ("case,node,fx,fy,fz\n,1,0,0,1", "no case"),
        ("case,node,fx,fy,fz\nown,1,0,0,1", "another name"),
        ("case,node,fx,fy,fz\n", "no loads"),
    ],
)
def test_a_bad_table_of_loads_is_named(text, message, capsys):
    Path("loads.csv").write_text(text)
    assert main([*CABLE, "--loads", "loads.csv"]) == 1 and message in capsys.readouterr().err


def test_a_form_that_is_not_stable_fails_each_command(capsys):
    for command in (["size"], ["stability", "-o", "modes.png"], ["analyze", "--combination", "1.2 own"]):
        arguments = [*command, "gable.json", "--units", "m", "kN"]
        assert main(arguments) == 3 and "not stable" in capsys.readouterr().out
        assert main([*arguments, "--in-plane"]) == 0
    assert main(["size", "gable.json"]) == 1 and "--units" in capsys.readouterr().err
    assert main(["size", "gable.json", "--units", "m", "kN", "-o", "sizes.csv"]) == 3
    assert "not stable as sized" in column("sizes.csv", "warning")[0]


def test_the_buckling_factors_are_a_schedule():
    assert main(["stability", "post.json", "--units", "m", "kN", "--area", "100", "-o", "modes.csv"]) == 0
    assert list(map(float, column("modes.csv", "buckling factor"))) == pytest.approx([5250, 10_500])
