"""A stand-in for Grasshopper, on rhino3dm. It runs the real scripts of our components; it is not a test in Rhino."""

import base64
import io
import struct
import sys
import time
import uuid
import zlib
from types import SimpleNamespace
from unittest import mock
from xml.etree import ElementTree

import rhino3dm

from compas_cem.files.cad.rhino_writing import to_mesh
from compas_cem.ghpython import runner
from compas_cem.ghpython.reminder import Reminder, State


def point(xyz):
    return rhino3dm.Point3d(*xyz)


def curve(*points):
    return (
        rhino3dm.LineCurve(*map(point, points))
        if len(points) == 2
        else rhino3dm.PolylineCurve(list(map(point, points)))
    )


def xyz(value):
    return [value.X, value.Y, value.Z]


# What another solution may do with the callback of the schedule that it erases. Grasshopper does not say.
ERASURES = ("drops it", "calls it before", "calls it during", "calls it after", "keeps it for the next schedule")


class Document:
    """The solutions of a definition with one component, on a clock that only ``wait`` moves."""

    def __init__(self, placed):
        self.placed, self.condition, self.is_expired, self.solutions = placed, State.READY, False, 0
        self.now, self.due, self.callbacks, self.timers = 0, None, [], []

    @property
    def pending(self):
        return self.due is not None or bool(self.timers)

    def state(self):
        return self.condition if self.placed.is_placed else State.GONE

    def schedule(self, milliseconds, callback):
        self.due = self.now + milliseconds
        self.callbacks.append(callback)

    def start_timer(self, milliseconds, callback):
        self.timers.append((self.now + milliseconds, callback))

    def expire(self, recompute):
        assert self.state() is State.READY
        self.is_expired = True
        if recompute:
            self.due = None
            self._solve()

    def other_solution(self, erasure):
        """A solution that something else on the canvas starts."""
        self.due, callbacks = None, self.callbacks
        if erasure != "keeps it for the next schedule":
            self.callbacks = []
        if erasure == "calls it before":
            self._call(callbacks)
        if erasure == "calls it during":
            with mock.patch.object(self, "condition", State.SOLVING):
                self._call(callbacks)
        self._solve()
        if erasure == "calls it after":
            self._call(callbacks)

    def wait(self, milliseconds):
        for _ in range(milliseconds // 100):
            self.now += 100
            if self.due is not None and self.due <= self.now:
                self.due, callbacks, self.callbacks = None, self.callbacks, []
                self._call(callbacks)
                self._solve()
            ringing = [callback for due, callback in self.timers if due <= self.now]
            self.timers = [timer for timer in self.timers if timer[0] > self.now]
            self._call(ringing)

    def _call(self, callbacks):
        for callback in callbacks:
            callback()

    def _solve(self):
        if self.is_expired and self.state() is State.READY:
            self.is_expired = False
            self.solutions += 1
            self.placed.solve(**self.placed.wires)


class Canvas:
    point = staticmethod(point)
    vector = staticmethod(lambda values: rhino3dm.Vector3d(*values))
    line = staticmethod(lambda ends: rhino3dm.Line(*map(point, ends)))
    polyline = staticmethod(lambda points: rhino3dm.PolylineCurve(list(map(point, points))))
    mesh = staticmethod(to_mesh)
    color, tree = tuple, list
    identity = staticmethod(lambda ghenv: ghenv.id)

    def __init__(self, placed):
        self.placed = placed
        self.reminder = Reminder(placed.document)

    def is_placed(self):
        return self.placed.is_placed

    def iteration(self):
        return 0

    def is_wired(self, position):
        return self.placed.wired[position]

    def tolerance(self):
        return self.placed.tolerance

    def folder(self):
        return self.placed.folder

    def say(self, level, text):
        self.placed.messages.append((level, text))

    def caption(self, text):
        self.placed.caption = text

    def solve_again(self, milliseconds):
        self.placed.wants_another_solution, self.placed.delay = True, milliseconds
        self.reminder.request(milliseconds)

    def bake(self, items, group):
        self.placed.baked[group] = items

    def clear(self):
        self.placed.drawings = []

    def show(self, drawing, thickest):
        self.placed.drawings.append(drawing)

    def draw(self, args):
        args.extend(self.placed.drawings)


def decode(content):
    """A binary archive as (name, {(item, index): (type, value)}, [chunks]), read apart from our writer."""
    stream = io.BytesIO(zlib.decompress(content, -15))

    def integer():
        return struct.unpack("<i", stream.read(4))[0]

    def string():
        size = shift = 0
        while (byte := stream.read(1)[0]) >= 128:
            size, shift = size + ((byte - 128) << shift), shift + 7
        return stream.read(size + (byte << shift)).decode()

    readers = {
        1: lambda: stream.read(1) != b"\0",
        3: integer,
        9: lambda: uuid.UUID(bytes_le=stream.read(16)),
        10: string,
    }
    readers[20] = readers[37] = lambda: stream.read(integer())

    def chunk():
        name, _, item_count, chunk_count, items = string(), integer(), integer(), integer(), {}
        for _ in range(item_count):
            key, code = (string(), integer()), integer()
            items[key] = code, readers[code]()
        return name, items, [chunk() for _ in range(chunk_count)]

    root = chunk()
    assert not stream.read()
    return root


class Placed:
    """A script component. It is its own ``ghenv``."""

    def __init__(self, script, inputs, outputs):
        self.id, self.is_placed, self.tolerance, self.folder, self.baked = uuid.uuid4(), True, 1e-3, "", {}
        self.inputs, self.outputs = inputs, outputs  # inputs: name -> (access, whether its hint is Curve)
        self.document = Document(self)
        modules = {name: mock.MagicMock() for name in ("Grasshopper", "Rhino", "System")}
        modules["Grasshopper"].Kernel.GH_ScriptInstance = object
        scope = {"ghenv": self}
        # Only the script sees these: COMPAS must not take this process for Rhino.
        sys.modules.update(modules)
        try:
            exec(base64.b64decode(script).decode(), scope)
        finally:
            for name in modules:
                del sys.modules[name]
        self.script = scope["Component"]()

    @classmethod
    def from_user_object(cls, content):
        _, _, (parameters, script) = decode(decode(content)[1]["Object", -1][1])
        ports = [(kind, {name: value for (name, _), (_, value) in items.items()}) for kind, items, _ in parameters[2]]
        inputs = {port["Name"]: _reading(port) for kind, port in ports if kind == "InputParam"}
        return cls(script[1]["Text", -1][1], inputs, [port["Name"] for kind, port in ports if kind == "OutputParam"])

    def solve(self, **wires):
        """One solution. Each wire carries a list."""
        assert wires.keys() <= self.inputs.keys()
        self.messages, self.wants_another_solution, arguments = [], False, []
        self.wires = wires
        self.wired = [name in wires for name in self.inputs]
        for name, (access, is_curve) in self.inputs.items():
            items = wires.get(name, [])
            items = items if isinstance(items, list) else [items]
            if is_curve:
                items = [rhino3dm.LineCurve(item.From, item.To) if hasattr(item, "From") else item for item in items]
            assert access or len(items) <= 1
            whole = SimpleNamespace(AllData=items.copy) if access == 2 else iter(items)
            arguments.append(whole if access else next(iter(items), None))
        with mock.patch.object(runner, "canvas_type", lambda: Canvas):
            values = self.script.RunScript(*arguments)
        assert len(values) == len(self.outputs)
        self.latest = SimpleNamespace(**dict(zip(self.outputs, values)))
        return self.latest

    def settle(self, **wires):
        """Solutions until the component asks for no further one."""
        deadline, outputs = time.monotonic() + 200, self.solve(**wires)
        while self.wants_another_solution:
            assert time.monotonic() < deadline
            time.sleep(0.02)  # Grasshopper waits between them too.
            outputs = self.solve(**wires)
        return outputs

    def preview(self):
        drawings = []
        with mock.patch.object(runner, "canvas_type", lambda: Canvas):
            self.script.DrawViewportWires(drawings)
        return drawings

    def said(self, level):
        return " ".join(text for kind, text in self.messages if kind == level)


def _reading(port):
    return int(port["ScriptParamAccess"]), str(port["TypeHintID"]).startswith("9ba89ec2")


def _items(chunk):
    return {item.get("name"): item.text for item in chunk.findall("items/item")}


def _chunks(chunk, name):
    return chunk.findall(f".//chunk[@name='{name}']")


def _stored(chunk):
    values = []
    for item in (entry.find("items/item") for entry in _chunks(chunk, "Item")):
        numbers = [float(part.text) for part in item]
        if item.get("type_name") == "gh_plane":
            values.append(rhino3dm.Plane(point(numbers[:3]), *(rhino3dm.Vector3d(*numbers[i : i + 3]) for i in (3, 6))))
        else:
            values.append(point(numbers) if numbers else float(item.text))
    return values


class Definition:
    """A .ghx file, solved by following its wires."""

    def __init__(self, path):
        self.objects = [
            (_items(entry)["Name"], entry.find("chunks/chunk")) for entry in _chunks(ElementTree.parse(path), "Object")
        ]
        self.placed, self.panels = {}, {}

    def solve(self, **changes):
        """``changes`` set sliders and toggles, by name. Returns each kind of component with its outputs."""
        data, solved = {}, {}

        def incoming(port):
            sources = port.findall("items/item[@name='Source']")
            assert len(sources) == int(_items(port)["SourceCount"])
            return [item for source in sources for item in data[source.text]] if sources else _stored(port) or None

        for name, body in self.objects:
            own = _items(body)
            label, identity = own["NickName"].replace(" ", "_"), own["InstanceGuid"]
            if name == "Number Slider":
                slider = {key: float(value) for key, value in _items(_chunks(body, "Slider")[0]).items()}
                data[identity] = [changes.get(label, slider["Value"])]
                assert slider["Min"] <= data[identity][0] <= slider["Max"]
            elif name == "Boolean Toggle":
                data[identity] = [changes.get(label, own["ToggleValue"] == "true")]
            elif name in ("Point", "Plane", "Panel"):
                data[identity] = self.panels[label] = incoming(body) or [own["UserText"]]
            elif name in ("Line", "Vector XYZ"):
                make = rhino3dm.Line if name == "Line" else rhino3dm.Vector3d
                target = _items(_chunks(body, "param_output")[0])["InstanceGuid"]
                data[target] = list(map(make, *map(incoming, _chunks(body, "param_input"))))
            elif name != "Group":
                inputs, outputs = _chunks(body, "InputParam"), list(map(_items, _chunks(body, "OutputParam")))
                if identity not in self.placed:
                    ports = {_items(port)["Name"]: _reading(_items(port)) for port in inputs}
                    script = _items(_chunks(body, "Script")[0])["Text"]
                    self.placed[identity] = Placed(script, ports, [port["Name"] for port in outputs])
                wires = {_items(port)["Name"]: incoming(port) for port in inputs}
                placed = self.placed[identity]
                values = placed.settle(**{key: items for key, items in wires.items() if items is not None})
                assert not placed.said("error"), placed.messages
                for port in outputs:
                    value = getattr(values, port["Name"])
                    data[port["InstanceGuid"]] = value if isinstance(value, list) else [value]
                solved[name] = placed, values
        return solved
