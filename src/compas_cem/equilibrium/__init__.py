"""Form-finding: ``compile`` turns a topology into arrays, and ``forms`` turns the solver's answer into a form diagram.

Importing this package does not import numba: hosts use its arrays, and leave the solving to the service.
"""

from compas_cem.equilibrium.api import static_equilibrium, static_equilibrium_numpy

__all__ = ["static_equilibrium", "static_equilibrium_numpy"]
