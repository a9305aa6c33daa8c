"""Drawings as people save them, made with rhino3dm and ezdxf directly."""

import math

import ezdxf
import rhino3dm as rh
from problems import PARABOLA

FORCES = sorted(-math.hypot(2, shear) for shear in range(-2, 3))
POINTS = [([PARABOLA[0]], "Supports", {}), ([PARABOLA[5]], "Supports", {})]
POINTS += [([point], "Loads -1 kN", {}) for point in PARABOLA[1:5]]
PLAIN = [(PARABOLA, "Default", {}), *POINTS]
MARKED = [(PARABOLA[:3], "Trails", {}), (PARABOLA[3:], "Trails", {}), (PARABOLA[2:4], "Deviations -2", {}), *POINTS]


def rhino_file(objects):
    file, layers = rh.File3dm(), {}
    file.Settings.ModelUnitSystem = rh.UnitSystem.Meters
    for points, layer, text in objects:
        attributes, corners = rh.ObjectAttributes(), [rh.Point3d(*point) for point in points]
        if layer not in layers:
            layers[layer] = file.Layers.AddLayer(layer, (0, 0, 0, 255))
        attributes.LayerIndex = layers[layer]
        for key, value in text.items():
            attributes.SetUserString(key, value)
        file.Objects.Add(rh.PolylineCurve(corners) if corners[1:] else rh.Point(*corners), attributes)
    return file


def dxf_file(objects):
    document = ezdxf.new(units=6)
    document.appids.add("Rhino")
    space = document.modelspace()
    for points, layer, text in objects:
        entity = space.add_polyline3d(points) if points[1:] else space.add_point(*points)
        entity.dxf.layer = layer
        entity.set_xdata(
            "Rhino", [tag for key in text for tag in ((1002, "{"), (1000, key), (1000, text[key]), (1002, "}"))]
        )
    return document
