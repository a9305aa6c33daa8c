import subprocess
import sys

import pytest
from helpers import DATA, unbalanced
from problems import reach

from compas_cem import load, save
from compas_cem.cli import main


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    folder = tmp_path / "Büro 2"
    folder.mkdir()
    monkeypatch.chdir(folder)


def test_the_demo_solves_the_bridge_in_the_service():
    done = subprocess.run([sys.executable, "-m", "compas_cem", "demo"], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "COMPAS RPC" in done.stdout and "constraints are met" in done.stdout
    result = load("cem_demo/bridge.json")
    assert result.converged and unbalanced(result.form) < 1e-7
    assert main(["check", "cem_demo/bridge_problem.json"]) == 0
    with open("cem_demo/bridge.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"


def test_a_topology_is_form_found_with_its_warning(capsys):
    assert main(["solve", str(DATA / "topology_0.8.6.json"), "-o", "form.json"]) == 0
    assert "auxiliary trail" in capsys.readouterr().out and unbalanced(load("form.json")) < 1e-5


def test_a_compromise_is_written_and_exits_with_3():
    save(reach(low=0.5), "problem.json")
    assert main(["solve", "problem.json", "-o", "out/result.json"]) == 3
    assert load("out/result.json").status == "compromise" and main(["check", "out/result.json"]) == 3


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["missing.json", "-o", "old.json"], "no such file"),
        (["cut.json", "-o", "old.json"], "cut off"),
        (["good.json", "-o", "result.xyz"], "cannot write '.xyz'"),
        (["good.json", "-o", "good.json"], "input too"),
        (["good.json", "-o", "old.json/below.json"], "cannot be written"),
    ],
)
def test_bad_input_gets_one_message_and_harms_nothing(capsys, tmp_path, arguments, words):
    save(reach(), "good.json")
    for name in ("old.json", "cut.json"):
        (tmp_path / "Büro 2" / name).write_text('{"dtype": ')
    assert main(["solve", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and (tmp_path / "Büro 2" / "old.json").read_text() == '{"dtype": '


@pytest.mark.parametrize("arguments", [[], ["solve"], ["demo", "pyramid"], ["solve", "a.json", "--iters", "-1"]])
def test_wrong_usage_exits_with_2(arguments):
    with pytest.raises(SystemExit) as caught:
        main(arguments)
    assert caught.value.code == 2
