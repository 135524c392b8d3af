"""What the site has beyond these pages: the README, the commands' help, and the files that pages link to."""

import contextlib
import io
import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files, InclusionLevel

from jsagv.cli import app

ROOT = Path(__file__).parent.parent
_LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")
_LANGUAGES = {".py": "python", ".cff": "yaml"}


def on_files(files: Files, config: Any) -> Files:
    pages = {file.src_uri: (file.content_string, f"docs/{file.src_uri}") for file in files.documentation_pages()}
    pages["index.md"] = (ROOT / "README.md").read_text("utf-8"), "README.md"
    for uri, (text, source) in pages.items():
        folder = posixpath.dirname(source)
        targets = {link: posixpath.normpath(posixpath.join(folder, link)) for link in _LINK.findall(text)}
        for target in targets.values():
            if not target.startswith("docs/") and target != "README.md" and _uri(target) not in files.src_uris:
                shown = _shown(target)
                files.append(File.generated(config, _uri(target), content=shown, inclusion=InclusionLevel.NOT_IN_NAV))
        here = posixpath.dirname(uri) or "."
        links = {link: posixpath.relpath(_uri(target), here) for link, target in targets.items()}
        text = _LINK.sub(lambda match, links=links: links[match[0]], text)
        if old := files.get_file_from_path(uri):
            files.remove(old)
        files.append(File.generated(config, uri, content=re.sub("<!-- help -->", lambda _: _help(), text)))
    return files


def _uri(target: str) -> str:
    """In the site, for a path in the repository."""
    if target == "README.md":
        return "index.md"
    return target.removeprefix("docs/") if target.startswith("docs/") else f"repository/{target}.md"


def _shown(target: str) -> str:
    path = ROOT / target
    if path.is_dir():
        return f"# {target}\n\n" + "".join(f"- `{each.name}`\n" for each in sorted(path.iterdir()))
    return f"# {target}\n\n````{_LANGUAGES.get(path.suffix, path.suffix[1:])}\n{path.read_text('utf-8')}````\n"


def _help() -> str:
    sections = []
    for command in app.registered_commands:
        with contextlib.redirect_stdout(io.StringIO()) as text:
            app([command.name, "--help"], prog_name="jsagv", standalone_mode=False, terminal_width=90)
        sections.append(f"## {command.name}\n\n```text\n{text.getvalue()}```\n")
    return "\n".join(sections)
