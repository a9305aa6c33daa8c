from rhino_session import Session

from compas_cem.rhino import commands


def test_a_fault_of_ours_is_a_plain_message(monkeypatch):
    monkeypatch.setitem(commands.COMMANDS, "CEMCheck", lambda session: 1 / 0)
    session = Session()
    session.said = []
    assert not commands.run("CEMCheck", session)
    assert session.said == ["Error: compas_cem failed (ZeroDivisionError: division by zero). Run 'compas-cem doctor'."]
