"""Rhino. Only ``native`` imports RhinoCommon; the rest also runs on rhino3dm, and is tested so."""
