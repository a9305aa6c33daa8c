"""Combinatorial Equilibrium Modeling: a structure of trails and deviation edges.

structure      its arrays: n nodes and m edges
sweep          the paper's Algorithm 1
form_finding   repeats sweeps until they settle, and falls back on ``newton``
equations      the same equilibrium as F(state) = 0, for derivatives; written with ``views``
review         forces and lengths, and what is wrong with a state
optimization   hands the structure to ``least_squares``, with ``search`` as its algorithm
"""
