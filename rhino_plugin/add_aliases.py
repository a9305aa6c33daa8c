#! python 3
"""Run this once in each Rhino. It adds the CEM commands as aliases, so that Rhino need not find them itself."""

from pathlib import Path

from Rhino.ApplicationSettings import CommandAliasList

for script in sorted(Path(__file__).with_name("commands").glob("CEM*.py")):
    CommandAliasList.Delete(script.stem)
    is_added = CommandAliasList.Add(script.stem, f'_-ScriptEditor _R "{script}"')
    print("Added" if is_added else "Rhino refused the alias", script.stem)
