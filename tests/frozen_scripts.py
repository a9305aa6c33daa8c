"""Runs scripts of ours as Rhino would find their packages, with mocks for its API, and prints what each one says.

It is a program of its own, and imports no compas_cem: which one is found is up to its search path.
"""

import json
import sys
from unittest import mock

API = ["Grasshopper", "Grasshopper.Kernel", "Rhino", "Rhino.Geometry", "System"]


def said_by(script):
    grasshopper, rhino, ghenv = sys.modules["Grasshopper"], sys.modules["Rhino"], mock.MagicMock()
    grasshopper.Kernel.GH_ScriptInstance = object
    said = []
    rhino.RhinoApp.WriteLine = said.append
    ghenv.Component.AddRuntimeMessage = lambda level, text: said.append(text)
    scope = {"ghenv": ghenv, "print": lambda *words: said.append(" ".join(words))}
    exec(script, scope)
    if "Component" in scope:
        component = scope["Component"]()
        outputs = component.RunScript(*[None] * (component.RunScript.__code__.co_argcount - 1))
        assert len(outputs) > 1 and set(outputs) == {None}
        component.DrawViewportWires(None)
        assert component.ClippingBox is not None
    return said


if __name__ == "__main__":
    sys.modules.update({name: mock.MagicMock() for name in API})
    answers = {name: said_by(script) for name, script in json.load(sys.stdin).items()}
    answers["plugins"] = getattr(sys.modules.get("compas_cem"), "__all_plugins__", None)
    print(json.dumps(answers))
