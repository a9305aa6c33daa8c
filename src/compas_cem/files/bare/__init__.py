"""Files of bare vertices, lines and faces: OBJ, PLY, and COMPAS's meshes and graphs. Each is read as a drawing.

COMPAS's own readers of OBJ and PLY are not used. They misread negative indices, coloured vertices and continued lines,
drop PLY's edges, and never return from a PLY header that is cut off.
"""
