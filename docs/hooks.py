"""Hooks for MkDocs. The pages are written to be read in the repository, and these fit them into a site."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
PUBLIC = ("deap_supply", "deap_supply.evolution", "deap_supply.models", "deap_supply.tables")
BESIDE = ("notebooks", "problems", "benchmarks")  # folders outside docs/ that the pages link to


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    files.append(File.generated(config, "reference.md", content=reference()))
    for folder in (folder for name in BESIDE for folder in (ROOT / name).glob("**") if is_source(folder)):
        name, inside = folder.relative_to(ROOT).as_posix(), sorted(filter(is_source, folder.iterdir()))
        links = [f"- [{path.name}]({path.name}{'/index.md' * path.is_dir()})" for path in inside]
        files.append(File.generated(config, f"{name}/index.md", content="\n".join([f"# {name}\n", *links])))
        for path in filter(Path.is_file, inside):
            files.append(File.generated(config, f"{name}/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def moved(link: re.Match[str]) -> str:
        return f"]({link[1].rstrip('/')}{'/index.md' * (ROOT / link[1]).is_dir()})"

    markdown = markdown.replace("](../README.md", "](index.md")
    return re.sub(rf"\]\((?:\.\./)?((?:{'|'.join(BESIDE)})(?:/[^)]*)?)\)", moved, markdown)


def reference() -> str:
    """A page with the signature and the docstring of every public name."""
    lines = ["# API reference"]
    for package in PUBLIC:
        lines += [f"## {package}", *(f"::: {package}.{name}" for name in import_module(package).__all__)]
    return "\n\n".join(lines)


def is_source(path: Path) -> bool:
    return not any(part.startswith((".", "__")) for part in path.relative_to(ROOT).parts)
