"""Load cases as spreadsheets spell them."""

import pytest
from helpers import arch

from compas_cem import CEMError, static_equilibrium
from compas_cem.files.load_tables import load_cases, read_rows


def cases_in(folder, *rows):
    path = folder / "loads.csv"
    path.write_text("\n".join(["case,node,fx,fy,fz", *rows]), "utf-8")
    return load_cases(static_equilibrium(arch()), read_rows(path).items())


@pytest.mark.parametrize("slip", ["Snow", "snow.", "\N{FULLWIDTH LATIN SMALL LETTER S}now"])
def test_a_slip_in_a_name_does_not_split_a_case(tmp_path, slip):
    with pytest.raises(CEMError, match="spelled almost alike"):
        cases_in(tmp_path, "snow,0,0,0,-1", f"{slip},2,0,0,-1")


def test_a_key_with_a_point_and_a_typeset_minus(tmp_path):
    cases = cases_in(tmp_path, "wind+,2.0,0,0,\N{MINUS SIGN}1.5", "wind-,0,1,0,0")
    assert [(load.node, load.vector) for load in cases["wind+"]] == [(2, [0, 0, -1.5])] and len(cases) == 2
