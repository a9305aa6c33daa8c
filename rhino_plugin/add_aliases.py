#! python 3
"""Run this once in ScriptEditor if Rhino doesn't know the CEM commands. It adds them as aliases."""

from pathlib import Path

from Rhino.ApplicationSettings import CommandAliasList

for script in sorted(Path(__file__).with_name("commands").glob("CEM*.py")):
    CommandAliasList.Delete(script.stem)
    CommandAliasList.Add(script.stem, f'_-ScriptEditor _R "{script}"')
    print("Added", script.stem)
