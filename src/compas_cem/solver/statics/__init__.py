"""Linear statics of a pin-jointed truss. It is sparse, and needs NumPy alone, so it runs inside any host.

truss        its arrays, its degrees of freedom and its compatibility matrix
flatness     the plane or the line in which it lies, within a solver's tolerance
fronts       the order in which its nodes are eliminated
factors      multifrontal QR, and the number of singular values above a tolerance
rank         the tolerance below which a singular value is what a solver has left over
mechanisms   the rigid-body motions and the smoothest mechanisms
forces       the part of a load that the bars carry, and their forces under it
"""
