"""Drawings.

Each format turns its objects into ``Entity`` rows, and ``reading`` makes one model of those. The other way, ``writing``
makes a ``Sheet`` of a model or a form, which each format then writes.
"""
