"""A stand-in for Rhino's side of the commands, on a real .3dm file and with scripted answers. It is not Rhino."""

from contextlib import contextmanager

import rhino3dm
from grasshopper import curve, point

from compas_cem.files.cad.rhino_writing import to_mesh
from compas_cem.marks.baking import is_replaceable
from compas_cem.rhino import commands
from compas_cem.rhino.commands.session import Cancelled
from compas_cem.rhino.document import Shape
from compas_cem.surfaces import Surface


class Session:
    def __init__(self, path=None):
        self.file = rhino3dm.File3dm.Read(str(path)) if path else rhino3dm.File3dm()
        if not path:
            self.file.Settings.ModelUnitSystem, self.file.Settings.ModelAbsoluteTolerance = (
                rhino3dm.UnitSystem.Meters,
                1e-3,
            )
        self.selected, self.undo_steps, self.patience, self.progress = [], [], 10**6, []

    def run(self, name, *answers, **options):
        """``answers`` go to the prompts in turn, and ``options`` to whichever prompt offers them."""
        self.said, self.answers, self.options = [], list(answers), options
        succeeded = commands.run(name, self)
        assert not [text for text in self.said if "compas_cem failed" in text]
        assert not succeeded or not (self.answers or self.options)
        return succeeded

    def do(self, *arguments, **options):
        assert self.run(*arguments, **options), self.said

    def add(self, *points, **user_text):
        attributes = rhino3dm.ObjectAttributes()
        for key, value in user_text.items():
            attributes.SetUserString(key, value)
        return self._add(points, attributes)

    def _add(self, points, attributes):
        objects = self.file.Objects
        return (
            objects.AddPoint(point(points[0]), attributes)
            if len(points) == 1
            else objects.AddCurve(curve(*points), attributes)
        )

    def on_layer(self, name):
        return [item for item in self.file.Objects if item.Attributes.LayerIndex == self._layers().get(name)]

    def _layers(self):
        return {layer.Name: index for index, layer in enumerate(self.file.Layers)}

    def _answer(self):
        if not self.answers:
            raise Cancelled
        return self.answers.pop(0)

    def say(self, text):
        self.said.append(text)

    def ask(self, prompt, options):
        for name in options.keys() & self.options.keys():
            options[name] = self.options.pop(name)
            assert options[name] in options.choices.get(name, [options[name]])

    def pick(self, prompt, kind, options):
        self.ask(prompt, options)
        ids = self._answer()
        return [shape for shape in self.shapes() if shape.id in ids]

    def pick_point(self, prompt, base=None):
        return self._answer()

    def pick_curve(self, prompt):
        return self._answer()

    def ask_path(self, prompt, suffixes, saving):
        return str(self._answer())

    def keep_waiting(self, progress):
        self.progress.append(progress)
        return sum("Iteration" in text for text in self.progress) < self.patience

    @contextmanager
    def undo_step(self, name):
        self.undo_steps.append(name)
        yield

    def identity(self):
        return id(self)

    def tolerance(self):
        return self.file.Settings.ModelAbsoluteTolerance

    def unit_system(self):
        return self.file.Settings.ModelUnitSystem.name

    def shapes(self):
        return [
            Shape(item.Attributes.Id, item.Geometry, dict(item.Attributes.GetUserStrings()))
            for item in self.file.Objects
        ]

    def visible_curves(self):
        hidden = {item.Attributes.Id for item in self.file.Objects if not item.Attributes.Visible}
        return [
            shape for shape in self.shapes() if isinstance(shape.geometry, rhino3dm.Curve) and shape.id not in hidden
        ]

    def select(self, ids):
        self.selected = list(ids)

    def set_user_text(self, shape, changes):
        (attributes,) = [item.Attributes for item in self.file.Objects if item.Attributes.Id == shape.id]
        for key, value in changes.items():
            attributes.SetUserString(key, value or "")

    def document_text(self):
        return [self.file.Strings[index] for index in range(len(self.file.Strings))]

    def set_document_text(self, key, value):
        self.file.Strings[key] = value

    def bake(self, objects, parent):
        for item in objects:
            name = f"{parent} {item.layer}"
            if name not in self._layers():
                self.file.Layers.AddLayer(name, (*item.color, 255))
            attributes = rhino3dm.ObjectAttributes()
            attributes.LayerIndex = self._layers()[name]
            for key, value in item.text.items():
                attributes.SetUserString(key, value)
            if item.faces:
                self.file.Objects.AddMesh(to_mesh(Surface(item.points, item.faces)), attributes)
            else:
                self._add(item.points, attributes)

    def erase(self, group):
        for identity in [shape.id for shape in self.shapes() if is_replaceable(shape.user_text, group)]:
            self.file.Objects.Delete(identity)
