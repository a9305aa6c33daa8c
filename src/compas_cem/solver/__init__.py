"""The numerics. This package is private, and sees arrays only: no diagram, no key and no user's geometry.

    trails/          Combinatorial Equilibrium Modeling: the sweep, its equations, and the search for an optimum
    networks/        bars, solved all at once in positions and force densities
    statics/         the rank of a found form's equilibrium matrix, its mechanisms, and linear load cases
    elastic/         a found form as elastic bars: other loads with large displacements, and buckling
    least_squares/   minimizes residuals under equilibrium equations, whatever the structure
    factorization/   sparse LDL' factors for the steps
    formulas, views, vectors   small functions of some nodes or edges, and their derivatives by autograd
    local_equations            sums of such functions, as sparse equations
    problem, options           what a solver is given

Importing a package here imports none of its modules, so a host can use the light ones without numba or SciPy.
"""
