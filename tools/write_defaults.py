"""Copy the defaults from the notebooks' parameters cells into the package.

In a checkout the installed notebooks are the ones that people edit, so the package keeps a copy
that those edits do not reach. A test says when it is out of date.
"""

import json

from riskkit.notebook import DEFAULTS, bundled, series, written_parameters


def text() -> str:
    defaults = {
        path.stem: {name: each.default for name, each in written_parameters(path).items()}
        for path in series(bundled())
    }
    heading = {"written by": "tools/write_defaults.py, from the notebooks; do not edit"}
    return json.dumps(heading | defaults, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    DEFAULTS.write_text(text(), encoding="utf-8", newline="\n")
