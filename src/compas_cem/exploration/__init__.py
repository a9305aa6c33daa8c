"""One topology has many equilibria: seeded variants of a problem, solved and ranked."""

from compas_cem.exploration.running import explore
from compas_cem.exploration.study import MEASURES, Study

__all__ = ["MEASURES", "Study", "explore"]
