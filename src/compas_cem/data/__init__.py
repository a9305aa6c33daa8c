"""Our objects as versioned JSON, in files and on the wire."""

from compas.data import Data

from compas_cem.data.stored import FORMAT_VERSION, Stored

__all__ = ["FORMAT_VERSION", "Data", "Stored"]
