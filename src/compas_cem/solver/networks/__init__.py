"""Networks of bars, solved all at once in positions and force densities. Supports stay where they are drawn.

network         its arrays: n nodes and m edges
equations       equilibrium as F(state) = 0; written with ``views``
system          all that ``least_squares`` needs; ``laplacian`` is the force density method
descent         minimizes residuals in equilibrium, also where the force densities don't decide the form

form_finding    the form with no constraints, from:
drawn_forces        the forces that balance the drawing best
expectation         the form and the forces that a designer expects of it
nearest             the equilibrium nearest to that

optimization    steers that form to meet constraints, by a ``search`` from several ``starts``
review          what is wrong with a form
obstacles       why there is none
graphs          connected parts, and nodes that have met
"""
