"""Nonlinear least squares under equilibrium equations. Nothing here knows what kind of structure it solves.

    minimize    1/2 sum_k weight_k |g_k(state)|^2     over the design variables x, within their bounds
    subject to  F(state, x) = 0,  and g_k = 0 (or <= 0) for each hard constraint

From the bottom up: ``system``, ``design_space`` and ``residuals`` state the problem, ``objective`` evaluates it and
``jacobians`` linearizes it, with ``patterns``. ``step`` solves the linear model, with its ``active_set``.
``levenberg_marquardt``, ``interior_point`` with its ``barrier``, and ``nlopt_descent`` descend on a ``subproblem``, and
``augmented_lagrangian`` holds the hard constraints around any of them. ``minimize`` runs it all, ``optimality`` tests
its end, and ``diagnosis`` explains a compromise.

"N&W" is Nocedal and Wright, Numerical Optimization, second edition. Shapes use p for the design variables, r for the
residuals, s for the unknowns of the state, and ``size`` for the whole flat state.
"""
