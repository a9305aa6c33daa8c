"""Builds the plugin's files from the declarations, in pure Python and repeatable to the byte."""
