"""A picture in place of an explorer whose kernel has gone.

JupyterLab saves a widget's address with the notebook, and on opening it shows an error where the
widget was. So a style sheet goes into the output before, which shows the picture while no explorer
follows it. Anywhere else that output is empty.
"""

import hashlib

from IPython import get_ipython
from IPython.display import publish_display_data

_WIDGET = ".jp-OutputArea-output.lm-Panel"  # where a widget is drawn, or its error
_DEAD = f".jp-OutputArea-child:has({_WIDGET}):not(:has(.riskkit-explorer))"


def publish_still(png: str, words: str) -> None:
    """Publish it if a cell of a notebook editor is running. `png` is in base 64."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None or "cellId" not in kernel.get_parent().get("metadata", {}):
        return
    name = f"riskkit-still-{hashlib.sha256((png + words).encode()).hexdigest()[:12]}"
    own = f".jp-OutputArea-child:has(.{name})"
    shown = f".jp-OutputArea-child:has(+ .jp-OutputArea-child {_WIDGET}) .{name}"
    caption = f"\n{words}\nThis is a still picture. Run the notebook to explore."
    escaped = "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in caption)
    publish_display_data(
        {
            "text/html": f"""<div class="riskkit-still {name}"></div><style>
{own} + {_DEAD}, {own}:has(+ * .riskkit-explorer) {{ display: none; }}
{shown}::before {{ content: url(data:image/png;base64,{png}); }}
{shown}::after {{ content: "{escaped}"; white-space: pre-line; }}
</style>"""
        }
    )
