"""What the tests of notebooks, commands and explorers share."""

import ast
import datetime
import json
import re
import subprocess
import sys
from contextlib import chdir

import ipywidgets as w
import nbformat
from conftest import ROOT

from riskkit.notebook import series

NOTEBOOKS = series(ROOT)


def command(*arguments, cwd):
    """Run `riskkit` as a user would."""
    line = [sys.executable, "-m", "riskkit", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")


def cells_of(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    return [{**cell, "source": "".join(cell["source"])} for cell in cells]


def answers(notebook):
    """The code in each folded answer."""
    text = "\n".join(c["source"] for c in cells_of(notebook) if c["cell_type"] == "markdown")
    folded = re.findall(r"<details>(.*?)</details>", text, re.DOTALL)
    return ["\n".join(re.findall(r"```python\n(.*?)```", each, re.DOTALL)) for each in folded]


def write_notebook(path, parameters, *sources):
    cells = [nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})]
    cells += [nbformat.v4.new_code_cell(source) for source in sources]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def open_explorers(notebook):
    """A notebook's explorers, from only the cells that `riskkit serve` runs."""
    namespace, explorers = {}, []
    with chdir(notebook.parent):
        for cell in cells_of(notebook):
            tags = set(cell["metadata"].get("tags", ()))
            if cell["cell_type"] == "code" and tags & {"setup", "parameters", "explorer"}:
                tree = ast.parse(cell["source"])
                last = tree.body.pop() if "explorer" in tags else None
                exec(compile(tree, notebook.name, "exec"), namespace)
                if last:
                    explorers.append(eval(ast.unparse(last), namespace))
    return explorers


def inputs_of(box):
    """The sliders, dropdowns and other inputs on show inside a widget."""
    if box.layout.display == "none" or getattr(box, "disabled", False):
        return []
    if isinstance(box, w.Box):
        return [widget for child in box.children for widget in inputs_of(child)]
    kinds = (bool, int, float)
    return (
        [box] if hasattr(box, "options") or isinstance(getattr(box, "value", None), kinds) else []
    )


def nudge(widget):
    """Move an input a little, as a user might."""
    if isinstance(widget, w.SelectMultiple):
        widget.index = widget.index[:-1] if len(widget.index) > 1 else (0,)
    elif isinstance(widget, w.Combobox):
        widget.value = widget.options[-1]
    elif hasattr(widget, "options"):
        widget.index = ((widget.index or 0) + 1) % len(widget.options) if widget.options else None
    elif isinstance(widget.value, bool):
        widget.value = not widget.value
    elif isinstance(widget, w.FloatLogSlider):
        widget.value *= 0.5 if widget.value > widget.base**widget.min * 2 else 2
    elif hasattr(widget, "max") and widget.max < 1e12:
        step = max(widget.step or 0, (widget.max - widget.min) / 10)
        widget.value += step if widget.value + step <= widget.max else -step
    else:
        widget.value += widget.step or 1


def upload(explorer, parameter, name, content):
    """Send a file to an explorer, as the browser does."""
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    when = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)
    explorer.controls[parameter].widget.value = [{**file, "last_modified": when}]
