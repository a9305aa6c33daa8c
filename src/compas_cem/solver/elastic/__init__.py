"""A found form as elastic bars, with large displacements. It has n nodes, m bars and d degrees of freedom.

frame       the bars' forces and stiffness in any displaced state
rigid       the motions as a whole that nothing resists
definite    the factors of a stiffness matrix, if it is positive definite
buckling    whether a state is stable, and the lowest buckling factors with their modes
balance     equilibrium under some loads, by Newton's method
path        from the form's own loads to others, as far as the structure stays stable
"""
