"""Turn sections into files under figures/, and into one self-contained HTML page."""

import base64
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from ruamel.yaml import YAML

from wakeflow.files import write_csv, write_json
from wakeflow.report.labels import cell, column_cells
from wakeflow.report.section import PNG_DPI, FigureItem, Section, TableItem, file_stem, save_figure
from wakeflow.report.style import closure_colour, closure_label

_MOST_ROWS = 400
_INDEX = ".index.json"


@dataclass
class FigureFolder:
    """The folder `figures/`. It remembers its files, to remove those that a redraw outdates."""

    path: Path
    stems: set[str] = field(default_factory=set)
    files: list[str] = field(default_factory=list)

    def render(self, key: str, section: Section) -> dict[str, Any]:
        """Save a section's figures and tables; return the section as the page needs it."""
        return {
            "id": self._claim(key),
            "title": section.title,
            "paragraphs": section.paragraphs,
            "synthetic": section.synthetic,
            "figures": [self._figure(key, item, section.synthetic) for item in section.figures],
            "tables": [self._table(key, item, section.synthetic) for item in section.tables],
        }

    def remove_outdated(self) -> None:
        index = self.path / _INDEX
        try:
            earlier = set(json.loads(index.read_text(encoding="utf-8"))["files"])
        except (OSError, ValueError, KeyError, TypeError):
            earlier = set()
        write_json(index, {"format": 1, "files": self.files})
        for path in list(self.path.iterdir()):
            if path.name in earlier.difference(self.files):
                path.unlink()

    def _claim(self, name: str) -> str:
        stem = unique = file_stem(name)[:110].lower()
        count = 1
        while unique in self.stems:
            unique = f"{stem}-{(count := count + 1)}"
        self.stems.add(unique)
        return unique

    def _figure(self, key: str, item: FigureItem, synthetic: bool) -> dict[str, Any]:
        stem = self._claim(f"{key}-{item.name}")
        synthetic = synthetic or item.synthetic
        png = save_figure(
            FigureItem(stem, item.caption, item.figure, item.data, synthetic), self.path
        )
        self.files += [f"{stem}.{suffix}" for suffix in ("png", "pdf", "csv")]
        width, height = item.figure.get_size_inches()
        return {
            "stem": stem,
            "caption": item.caption,
            "synthetic": synthetic,
            "png": base64.b64encode(png.read_bytes()).decode(),
            "width": round(PNG_DPI * width),
            "height": round(PNG_DPI * height),
            "wide": width > 5,
        }

    def _table(self, key: str, item: TableItem, synthetic: bool) -> dict[str, Any]:
        stem = self._claim(f"{key}-{item.name}-table")
        data, synthetic = item.data, synthetic or item.synthetic
        write_csv(self.path / f"{stem}.csv", data.assign(synthetic=True) if synthetic else data)
        self.files.append(f"{stem}.csv")
        columns = [column_cells(column) for _, column in data.head(_MOST_ROWS).items()]
        return {
            "stem": stem,
            "caption": item.caption,
            "synthetic": synthetic,
            "headings": [str(name) for name in data.columns],
            "numeric": [pd.api.types.is_numeric_dtype(dtype) for dtype in data.dtypes],
            "rows": list(zip(*columns, strict=True)),
            "omitted": max(0, len(data) - _MOST_ROWS),
        }


def render_page(**content: Any) -> str:
    """The page, with its style and script inside it. All text is escaped."""
    folder = resources.files("wakeflow.report") / "templates"
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wakeflow.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        cell=cell, yaml=_as_yaml, closure_label=closure_label, closure_colour=closure_colour
    )
    return environment.get_template("report.html.j2").render(
        style=(folder / "report.css").read_text(encoding="utf-8"),
        script=(folder / "explorer.js").read_text(encoding="utf-8"),
        **content,
    )


def _as_yaml(settings: Mapping[str, Any]) -> str:
    writer, text = YAML(), io.StringIO()
    writer.width = 90
    writer.dump(_without_unset(settings), text)
    return text.getvalue()


def _without_unset(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_unset(item) for key, item in value.items() if item is not None}
    return [_without_unset(item) for item in value] if isinstance(value, list) else value
