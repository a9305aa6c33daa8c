"""Tables write noise as 0, and keep the digits of a design in any units."""

import csv
import re
from dataclasses import replace

import pytest
from elastic import STEEL, form_of
from helpers import ROOT
from problems import reach

from compas_cem import load, optimize, save
from compas_cem.engineering import analyze, envelope, size_members

NOISE = -4.4409e-16


def noisy_post(scale=1.0):
    """A post and two braces. Its y, the braces' forces and its reactions across it are nothing but noise."""
    points = [(0, NOISE * scale, 0), (-0.0, 0, 1.2345 * scale), (scale, 0, 1.2345 * scale)]
    bars = [(0, 1, -2.5 * scale), (1, 2, NOISE * scale)]
    form = form_of(points, bars, [0, 2], {1: (0, 0, -2.5 * scale)})
    form.node_attributes(0, ["rx", "ry", "rz"], [NOISE * scale, -0.0, 2.5 * scale])
    return form


def csv_columns(item, path):
    save(item, path)
    return {name: cells for name, *cells in zip(*csv.reader(path.read_text("utf-8-sig").splitlines()))}


def html_numbers(item, folder):
    save(item, folder / "report.html")
    return re.findall(r"<td[^>]*>(-?\d[^< ]*|less than [^<]*)<", (folder / "report.html").read_text("utf-8"))


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_noise_is_judged_by_the_size_of_the_design(scale, tmp_path):
    nodes = csv_columns(noisy_post(scale), tmp_path / "nodes.csv")
    assert nodes["y"] == nodes["reaction x"] == nodes["reaction y"] == ["0"] * 3 and nodes["x"][1] == "0"
    assert float(nodes["z"][1]) == pytest.approx(1.2345 * scale, abs=0)
    members = csv_columns(noisy_post(scale), tmp_path / "members.csv")
    assert members["state"] == ["compression", "no force"] and members["force"][1] == "0"

    numbers = html_numbers(noisy_post(scale), tmp_path)
    assert {1e-9: "-0.0000000025", 1.0: "-2.5", 1e9: "-2500000000"}[scale] in numbers
    assert not [text for text in numbers if "e" in text or text == "-0" or 0 < abs(float(text)) < 0.1 * scale < 1]


def test_the_tables_of_checks_have_no_noise(tmp_path):
    post, plane = noisy_post(), {"in_plane": True}
    moved = replace(analyze(post, [], 100, "kN", STEEL, added=True, **plane), displacements=[[NOISE] * 3] * 3)
    assert csv_columns(moved, tmp_path / "nodes.csv")["displacement z"] == ["0"] * 3
    ranges = envelope(post, {"none": []}, 100, "kN", STEEL, **plane)
    ranges.members[1] = ranges.members[1]._replace(least=NOISE)
    assert csv_columns(ranges, tmp_path / "a.csv")["least force"] == ["-2.5", "0"]
    assert csv_columns(size_members(post, "S355", "m", "kN"), tmp_path / "a.csv")["force kN"] == ["-2.5", "0"]


def test_a_variant_that_has_run_off_leaves_the_others_their_scores(tmp_path):
    study = load(ROOT / "tests/data/study_v1.json")
    drawn = [(2.0, NOISE), (3.0, 1.0), (1e12, 1.0)]
    study.variants = [study.variants[0]._replace(score=score, values=[value]) for score, value in drawn]
    columns = csv_columns(study, tmp_path / "study.csv")
    assert columns["load path"][:2] == ["2", "3"] and columns[study.varied[0]] == ["0", "1", "1"]


def test_a_tiny_residual_is_stated_in_words(tmp_path):
    result = optimize(reach(), eps=1e-20)
    assert html_numbers(result, tmp_path)[0] == "less than 0.000001"
