"""How each script that runs in Rhino begins."""

from compas_cem.release import OLDEST_COMPAS

# Rhino installs these itself. Never name compas_cem here: on PyPI that is the authors' package.
REQUIREMENTS = f"#! python 3\n# r: compas>={OLDEST_COMPAS}\n# r: autograd\n"

# Our entry points import whatever COMPAS is loaded, and check it themselves. So if they fail, the package is not ours,
# and only the script is left to say so.
_IMPORT = """FAULT = None
try:
    {statement}
except Exception as error:
    from importlib.util import find_spec

    FAULT = "compas_cem is not installed for this Rhino. Run 'compas-cem install rhino', and restart Rhino."
    OTHER = getattr(find_spec("compas_cem"), "origin", None)
    if OTHER:
        FAULT = f"Another compas_cem is loaded in place of this plugin's: {{OTHER}} ({{error}}). "
        FAULT += "Remove its folder, run 'compas-cem install rhino', and restart Rhino."
"""


def guarded_import(statement: str) -> str:
    """Code that imports from our package, and sets ``FAULT`` to None, or to a message that says why it could not."""
    return _IMPORT.format(statement=statement)
