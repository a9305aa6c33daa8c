import json

from helpers import arch
from problems import PARABOLA

from compas_cem import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.loads import NodeLoad
from compas_cem.notes import WARNING, Note
from compas_cem.proposal import nearest_equilibrium, propose_topology


def unbalanced_drawing():
    loads = [NodeLoad(point, [0, 0, -1 - index]) for index, point in enumerate(PARABOLA[1:-1])]
    return propose_topology([PARABOLA], loads, [PARABOLA[0], PARABOLA[-1]])


def codes(diagram):
    return [note.code for note in diagram.notes]


def reread(diagram, edit):
    document = json.loads(diagram.to_jsonstring())
    edit(document["data"])
    return TopologyDiagram.from_jsonstring(json.dumps(document))


def test_codes_are_stored_beside_rows_of_four_fields():
    topology = unbalanced_drawing()
    data = json.loads(topology.to_jsonstring())["data"]
    assert [len(row) for row in data["notes"]] == [4, 4]
    assert data["note_codes"] == ["trails-proposed", "drawing-unbalanced"]
    assert codes(TopologyDiagram.from_jsonstring(topology.to_jsonstring())) == codes(topology) == codes(topology.copy())


def test_of_notes_without_codes_only_the_unbalanced_drawing_is_recognised():
    topology = reread(unbalanced_drawing(), lambda data: data.pop("note_codes"))
    assert codes(topology) == [Code.UNKNOWN, Code.DRAWING_UNBALANCED]
    assert codes(nearest_equilibrium(topology)) == [Code.UNKNOWN, Code.DRAWING_MOVED]


def test_the_nearest_equilibrium_drops_a_note_by_its_code_and_not_by_its_wording():
    topology = unbalanced_drawing()
    own = Note("My client is not in equilibrium.", WARNING)
    topology.notes = [topology.notes[1].reworded("Other words."), own]
    assert nearest_equilibrium(topology).warnings == [own.text]


def test_codes_of_a_later_release_or_out_of_step_are_unknown():
    topology = arch()
    topology.notes = [Note("One.", code=Code.HINT), Note("Two.", code=Code.HINT)]
    later = reread(topology, lambda data: data.update(note_codes=["hint", "from-a-later-release"]))
    assert codes(later) == [Code.HINT, Code.UNKNOWN]
    assert codes(reread(topology, lambda data: data["notes"].pop())) == [Code.UNKNOWN]
