"""Writes the files that are made from declarations. Run it after changing a component, a command or an example."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data.disk import write_bytes
from compas_cem.install.plugin_files import yak
from compas_cem.install.plugin_files.commands import scripts
from compas_cem.install.plugin_files.examples import examples
from compas_cem.install.plugin_files.reference import icons, reference
from compas_cem.install.plugin_files.userobjects import user_objects
from compas_cem.install.plugin_files.wiring import wiring

ROOT = Path(__file__).parent
# All that is in these is made here.
FOLDERS = (
    "ghuser",
    "examples/grasshopper",
    "rhino_plugin",
    "rhino_plugin/commands",
    "docs/images/icons",
    "docs/images/wiring",
)


def built_files() -> dict[str, bytes]:
    """The content of each file, by its path in the repository."""
    definitions = examples()
    return {
        **{f"ghuser/{name}": content for name, content in user_objects().items()},
        f"ghuser/{yak.NAME}": yak.package(),
        **{f"examples/grasshopper/{name}": content for name, content in definitions.items()},
        **{f"rhino_plugin/{name}": content for name, content in scripts().items()},
        "docs/components.md": reference().encode(),
        **{f"docs/images/icons/{name}": content for name, content in icons().items()},
        **{f"docs/images/wiring/{Path(name).stem}.svg": wiring(name, ghx) for name, ghx in definitions.items()},
    }


def leftovers(built: dict[str, bytes]) -> list[Path]:
    """The files of an earlier build that this one no longer makes."""
    present = [path for folder in FOLDERS for path in (ROOT / folder).glob("[!._]*") if path.is_file()]
    return [path for path in present if path.relative_to(ROOT).as_posix() not in built]


if __name__ == "__main__":
    files = built_files()
    for leftover in leftovers(files):
        leftover.unlink()
    for name, content in files.items():
        write_bytes(ROOT / name, content)
    print(f"Wrote {len(files)} files.")
