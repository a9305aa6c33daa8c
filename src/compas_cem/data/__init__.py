"""Our objects as versioned JSON, in files and on the wire."""

from compas.data import Data

from compas_cem.data.stored import Stored
from compas_cem.data.versions import FORMAT_VERSION

__all__ = ["FORMAT_VERSION", "Data", "Stored"]
