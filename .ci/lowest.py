"""Print each dependency pinned to the lowest version that pyproject.toml allows, for pip to install."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for dependency in project["dependencies"]:
    if ">=" not in dependency:
        raise SystemExit(f"pyproject.toml: {dependency!r} has no lower bound")
    print(dependency.replace(">=", "=="))
