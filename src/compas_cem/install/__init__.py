"""Installs the host side into Rhino and Blender, removes it, and checks it. None of this is itself installed there."""

from compas_cem.install.package import package_files, warm_kernel

__all__ = ["package_files", "warm_kernel"]
