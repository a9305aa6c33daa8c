"""Networks of bars, solved all at once in positions and force densities. Supports stay where they are drawn.

network         its arrays: n nodes and m edges
equations       equilibrium as F(state) = 0; written with ``views``
system          the force density method, and all else that ``least_squares`` needs
descent         minimizes residuals in equilibrium, also where the force densities don't decide the form
drawn_forces    the forces that balance the drawing best
expectation     the form and the forces that a designer expects of a drawing
form_finding    the equilibrium nearest to that expectation
review          what is wrong with a form
optimization    steers that form to meet constraints
"""
