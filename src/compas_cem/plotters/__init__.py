"""Matplotlib pictures: ``plot`` for finished figures, ``Plotter`` to compose a plan as in compas-cem 0.8.6."""

from compas_cem.plotters.artists import FormArtist, TopologyArtist
from compas_cem.plotters.figures import plot
from compas_cem.plotters.plotter import Plotter

__all__ = ["FormArtist", "Plotter", "TopologyArtist", "plot"]
