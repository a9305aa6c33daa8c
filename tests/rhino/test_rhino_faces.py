"""A form's faces, through the commands on a real .3dm."""

from rhino_session import Session
from shells import kagome, vault

from compas_cem import save, static_equilibrium


def test_a_forms_mesh_replaces_the_last_one(tmp_path):
    session = Session()
    for topology, facets in ((kagome(), 7 * 4 + 6), (vault(3), 9)):
        save(static_equilibrium(topology), tmp_path / "form.json")
        session.do("CEMImport", tmp_path / "form.json")
        (item,) = session.on_layer("CEM Results Faces")
        assert item.Geometry.IsValid and len(item.Geometry.Faces) == facets
