"""The commands ``size``, ``stability`` and ``analyze``. Each solves its input first, unless that is a form."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import Any

import numpy as np

from compas_cem import engineering, files
from compas_cem.cli.exit_codes import NOT_MET, SUCCESS
from compas_cem.cli.solving import check_outputs, report, solve_file, write_outputs
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.engineering import Analysis, Envelope, Sizing, Stability
from compas_cem.engineering.combinations import OWN, named_factors
from compas_cem.files.load_tables import COLUMNS, load_cases, read_rows
from compas_cem.files.verdict import is_overstressed
from compas_cem.loads import NodeLoad
from compas_cem.notes import CEMError
from compas_cem.optimization import Result


def size(options: Namespace) -> int:
    """Size the members, and say whether the form is stable with them."""
    form, exit_code = _form(options)
    envelope = files.load(options.envelope) if options.envelope else None
    sizing = _sizing(form, options, envelope)
    print("\n".join(line for line in str(sizing).splitlines() if line.removeprefix("Warning: ") not in form.warnings))
    write_outputs(sizing, options, {})
    return exit_code if sizing.warnings == form.warnings else NOT_MET


def stability(options: Namespace) -> int:
    """Say whether the form is stable, and how it buckles."""
    form, exit_code = _form(options)
    found = engineering.stability(form, **_model(form, options), modes=options.modes)
    return max(exit_code, _finish(found, found.stable, form, options))


def analyze(options: Namespace) -> int:
    """Analyze one combination of loads, or give the envelope of several."""
    tables = [name for name in options.loads if "=" not in name or os.path.isfile(name)]
    options.loads = [name for name in options.loads if name not in tables]  # The rest are layers of the input.
    rows = [row for path in tables for row in read_rows(path).items()]
    rows += [(f"--load {' '.join(cells)}", dict(zip(COLUMNS, cells))) for cells in options.load]
    if not rows and not options.combination:
        raise CEMError("There are no loads. Give --load, as in '--load snow all 0 0 -1', or --loads with a CSV file.")
    form, exit_code = _form(options)
    cases = load_cases(form, rows)
    combinations = named_factors(options.combination or None, cases)
    print(f"Loads: {'; '.join(combinations)}.")
    if len(combinations) > 1:
        found = engineering.envelope(form, cases, **_model(form, options), combinations=combinations.values())
    else:
        (factors,) = combinations.values()
        cases[OWN] = [NodeLoad(node, form.node_load(node)) for node in form.real_nodes()]
        loads = [NodeLoad(load.node, factors[name] * np.array(load.vector)) for name in factors for load in cases[name]]
        found = engineering.analyze(form, loads, **_model(form, options))
    return max(exit_code, _finish(found, found.carried, form, options))


def _form(options: Namespace) -> tuple[FormDiagram, int]:
    """The input's form with its units, and the exit code of its solve."""
    check_outputs(options)
    solved, topology = solve_file(options)
    exit_code = report(solved, topology)
    form = solved.form if isinstance(solved, Result) else solved
    units = options.units or stated_units(form)
    if not all(units):
        raise CEMError(f"{options.input} does not state its units. Give them, as in --units m kN.")
    form.attributes["units"] = list(units)
    return form, exit_code


def _sizing(form: FormDiagram, options: Namespace, envelope: Envelope | None = None) -> Sizing:
    length_unit, force_unit = stated_units(form)
    shape = options.safety, options.wall_ratio, options.least_diameter
    return engineering.size_members(form, options.material, length_unit, force_unit, *shape, envelope, options.in_plane)


def _model(form: FormDiagram, options: Namespace) -> dict[str, Any]:
    """The keywords that the checks with the real stiffness share."""
    sections, material = options.area, options.material
    if options.sizing:
        sections, material = files.load(options.sizing), None
        if not isinstance(sections, Sizing):
            raise CEMError(
                f"{options.sizing} holds a {type(sections).__name__}. Give the JSON that 'size' has written."
            )
    elif sections is None:
        sections = _sizing(form, options)
        print(f"Sized for its own loads: {str(sections).splitlines()[0]}")
    return {
        "sections": sections,
        "force_unit": stated_units(form)[1],
        "material": material,
        "cables": [] if options.no_cables else None,
        "in_plane": options.in_plane,
    }


def _finish(found: Analysis | Stability | Envelope, holds: bool, form: FormDiagram, options: Namespace) -> int:
    print(found)
    for note in found.form.notes:
        if note not in form.notes:
            print(f"{note.level.capitalize()}: {note.text}")
    write_outputs(found, options, {"pictures": {"hide": options.hide}})
    return SUCCESS if holds and not is_overstressed(found.form) else NOT_MET
