"""All that needs a reader's attention: what the notes say, and what the numbers themselves show."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import norms
from compas_cem.codes import Code
from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.diagrams.diagram import stated_units
from compas_cem.diagrams.form import AUXILIARY_SHARE
from compas_cem.drawing import diagram_of
from compas_cem.engineering import Analysis, Envelope, LoadCase, Sizing, Stability, Statics
from compas_cem.exploration import Study
from compas_cem.files.noise import NOISE, denoised, sizes_of
from compas_cem.files.report.markup import plain_number
from compas_cem.files.verdict import is_off_drawing
from compas_cem.notes import ERROR, REMARK, count
from compas_cem.optimization import Result
from compas_cem.optimization.result import COMPROMISE
from compas_cem.wording import noun_for

# With these, the numbers are not those of a finished structure that stands under its loads.
_GRAVE_CODES = (
    Code.AUXILIARY_TRAIL_LOADED,
    Code.CANCELLED,
    Code.FORCE_DIAGRAM_OPEN,
    Code.GIVES_WAY,
    Code.LOAD_NOT_CARRIED,
    Code.NO_EQUILIBRIUM,
    Code.OUT_OF_ITERATIONS,
    Code.TOO_HEAVY,
    Code.UNFINISHED,
)

# Shares of the typical force in a bar that may be left over at a node
_BALANCED = AUXILIARY_SHARE
_BALANCED_IN_LOAD_CASE = 2e-2  # It takes a form that is slightly off as exact.

_SAME_LENGTH = 1e-4  # of the form's size
_STIFF_RATIO = 100  # The form's size over its largest displacement. Usual limits ask for more.


class Finding(NamedTuple):
    """A sentence on what is the matter. If it is grave, the numbers are not to be built from."""

    text: str
    is_grave: bool = False


def findings_on(item: Stored, topology: TopologyDiagram | None = None) -> list[Finding]:
    """Each finding once, the grave ones first. ``topology`` is the one that is shown with a form."""
    if isinstance(item, Study):
        found = list(_on_study(item))
    elif isinstance(item, Sizing):
        found = list(_on_sizing(item))
    else:
        diagram = diagram_of(item)
        found = [*_on_diagram(item, diagram, topology), *_on_outcome(item), *_in_notes(diagram)]
    first: dict[str, Finding] = {}
    for finding in sorted(found, key=lambda finding: not finding.is_grave):
        first.setdefault(finding.text, finding)
    return list(first.values())


def _in_notes(diagram: Diagram) -> Iterator[Finding]:
    for note in diagram.notes:
        if note.level != REMARK or note.code == Code.FREE_TO_MOVE:
            yield Finding(note.text, note.level == ERROR or note.code in _GRAVE_CODES)


def _has_note(diagram: Diagram, code: Code) -> bool:
    return any(note.code == code for note in diagram.notes)


def _on_diagram(item: Stored, diagram: Diagram, topology: TopologyDiagram | None) -> Iterator[Finding]:
    """A form may have been changed, or made by hand, so its notes are not taken on trust."""
    if not isinstance(diagram, FormDiagram):
        yield Finding(f"This is {noun_for(item)}, and no solved form.", True)
        return
    if is_off_drawing(diagram):
        yield Finding("This form is not the structure that was drawn.", True)
    if not diagram.bars():
        yield Finding("The form has no members.", True)
        return
    if diagram.loaded_auxiliary_edges() and not _has_note(diagram, Code.AUXILIARY_TRAIL_LOADED):
        yield Finding("The structure does not stand alone: auxiliary trails carry force.", True)
    if _has_note(diagram, Code.UNFINISHED):  # which says all
        return
    yield from _on_balance(diagram, _BALANCED_IN_LOAD_CASE if isinstance(item, LoadCase) else _BALANCED)
    if _has_other_lengths(diagram):
        yield Finding("The form is out of date: its nodes have moved since it was solved. Solve it again.", True)
    if topology and isinstance(item, (FormDiagram, Result)) and not _is_form_of(diagram, topology):
        yield Finding("The form is out of date: its topology has changed since it was solved. Solve it again.", True)


def _on_balance(form: FormDiagram, tolerance: float) -> Iterator[Finding]:
    xyz, forces, (tails, heads) = form.nodes_array("xyz"), form.edges_array("force"), form.edge_ends()
    spans = xyz[heads] - xyz[tails]
    lengths = norms(spans)
    pulls = spans * (forces / np.where(lengths > 0, lengths, 1.0))[:, None]
    left_over = form.nodes_array(LOAD) + form.nodes_array(REACTION)
    np.add.at(left_over, tails, pulls)
    np.add.at(left_over, heads, -pulls)

    errors = norms(left_over)
    typical = np.abs(forces).sum() / max(1, np.count_nonzero(forces))
    if not errors.max() <= tolerance * typical:  # NaN fails too.
        node = list(form.node)[int(errors.argmax())]
        force_unit = stated_units(form)[1]
        force = f"{plain_number(float(errors.max()), 3)} {force_unit}".rstrip()
        yield Finding(f"The form is out of balance: a force of {force} is left over at node {node}. Solve it.", True)
    elif not forces.any():
        yield Finding("No member carries any force.")


def _has_other_lengths(form: FormDiagram) -> bool:
    """Whether the lengths in the schedule are not the distances between the nodes."""
    xyz, (tails, heads) = form.nodes_array("xyz"), form.edge_ends()
    errors = np.abs(np.abs(form.edges_array("length")) - norms(xyz[heads] - xyz[tails]))
    is_bar = [not form.is_auxiliary_trail_edge(edge) for edge in form.edge_keys()]
    return bool((errors[is_bar] > _SAME_LENGTH * sizes_of(form).length).any())


def _is_form_of(form: FormDiagram, topology: TopologyDiagram) -> bool:
    """Whether it has the topology's members, supports and loads, and the forces that the topology gives."""
    if set(form.bars()) != set(topology.bars()) or set(form.real_nodes()) != set(topology.real_nodes()):
        return False
    nodes = form.real_nodes()
    if any(form.is_node_support(node) != topology.is_node_support(node) for node in nodes):
        return False
    pairs = [(form.edge_force(edge), topology.edge_force(edge)) for edge in topology.deviation_edges()]
    if not (topology.bar_loads or topology.face_loads):  # A form has those added to its nodes' loads.
        pairs += zip(form.nodes_array(LOAD, nodes).flat, topology.nodes_array(LOAD, nodes).flat)
    least = NOISE * sizes_of(form).force
    return all(abs(found - given) <= least for found, given in pairs)


def _on_outcome(item: Stored) -> Iterator[Finding]:
    """What a solve or a check has found. Most of it has a note too, but a stored file may lack that."""
    if isinstance(item, Result) and not item.converged:
        breaks_hard = any(outcome.hard and not outcome.met for outcome in item.errors)
        yield Finding(item.message, item.status != COMPROMISE or breaks_hard)
    if isinstance(item, (Analysis, Envelope, LoadCase)) and not item.carried:
        if not (_has_note(item.form, Code.GIVES_WAY) or _has_note(item.form, Code.LOAD_NOT_CARRIED)):
            yield Finding(str(item), True)
    elif isinstance(item, Analysis):
        yield from _on_deflection(item.form, item.largest_displacement)
    elif isinstance(item, Envelope):
        yield from _on_deflection(item.form, max(each.largest_displacement for each in item.combinations))
    if isinstance(item, Stability) and not item.stable and not _has_note(item.form, Code.NOT_STABLE):
        yield Finding(str(item))
    if isinstance(item, Statics) and item.mechanisms:
        text = f"The form can move in {count(item.mechanisms, 'way')} without stretching a bar."
        yield Finding(f"{text} Other loads than its own need prestress, bracing or stiff joints.")
    if isinstance(item, Statics) and item.rigid_body_motions:
        yield Finding("The supports don't stop the form from moving as a whole.")


def _on_deflection(form: FormDiagram, displacement: float) -> Iterator[Finding]:
    size = sizes_of(form).length
    if _STIFF_RATIO * displacement > size:
        yield Finding(f"The deflection is large: 1/{size / displacement:.3g} of the structure's size. Check its limit.")


def _on_sizing(sizing: Sizing) -> Iterator[Finding]:
    yield from map(Finding, sizing.warnings)
    if missing := denoised(member.area for member in sizing.members).count(0):
        yield Finding(f"There is no section for {count(missing, 'member')} with no force. Give a least diameter.")


def _on_study(study: Study) -> Iterator[Finding]:
    if not study.solved:
        yield Finding("No variant meets its constraints.", True)
    if study.cancelled:
        yield Finding("The study was interrupted, so the best variant may be missing.", True)
    if study.solved and (others := len(study.variants) - len(study.solved) + len(study.failures)):
        yield Finding(f"The table has {count(others, 'variant')} marked NOT met or NOT solved.")
    flawed = [(rank, found) for rank, each in enumerate(study.solved, 1) if (found := findings_on(each.result))]
    if flawed:
        rank, (worst, *_) = flawed[0]
        text = f"There are warnings on {count(len(flawed), 'solved variant')}. On that of rank {rank}: {worst.text}"
        yield Finding(text, rank == 1 and worst.is_grave)
