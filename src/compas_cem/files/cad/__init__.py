"""Drawings. Each format turns its objects into ``Entity`` rows, and ``reading`` makes one model of those."""
