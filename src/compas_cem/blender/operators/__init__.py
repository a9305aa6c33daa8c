"""The panel's buttons. A script can call each of them, as ``bpy.ops.cem....``.

Blender evaluates the annotations, and shows each operator's docstring as its tooltip.
"""

from compas_cem.blender.operators import marks, rules, solves

CLASSES = (*marks.CLASSES, *rules.CLASSES, *solves.CLASSES)
