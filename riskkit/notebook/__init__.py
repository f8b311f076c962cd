"""What every notebook stands on: its settings and parameters, the workspace and the ledger."""

from riskkit.notebook._agreement import written
from riskkit.notebook._brief import Brief, Plan
from riskkit.notebook._conclusions import CONCLUSION_COLUMNS, check_conclusions, verdicts
from riskkit.notebook._ledger import (
    MATTERS,
    STATUSES,
    Trace,
    check_claims,
    judge_claims,
    read_claims,
    trace_claims,
)
from riskkit.notebook._notebooks import (
    DEFAULTS,
    declared_parameters,
    find_notebook,
    installed_parameters,
    series,
    written_parameters,
)
from riskkit.notebook._readings import (
    Claims,
    Findings,
    Readings,
    input_path,
    read_readings,
    recompute,
)
from riskkit.notebook._sensitivity import Sensitivity, sensitivity
from riskkit.notebook._settings import NotebookSettings, ProgrammeSettings, StudySettings
from riskkit.notebook._workspace import (
    bundled,
    data_path,
    is_illustrative,
    own_workspace,
    workspace,
)

__all__ = [
    "STATUSES",
    "Brief",
    "NotebookSettings",
    "Sensitivity",
    "check_claims",
    "data_path",
    "is_illustrative",
    "sensitivity",
    "workspace",
]
