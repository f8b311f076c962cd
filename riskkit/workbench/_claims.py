"""The part of a run that checks a study's conclusions and claims."""

import re
import warnings
from types import ModuleType

import pandas as pd

from riskkit.errors import InputError, RiskkitWarning
from riskkit.io import csv_bytes, flat_table
from riskkit.notebook import STATUSES, check_claims, check_conclusions, verdicts
from riskkit.workbench._exhibits import TableExhibit
from riskkit.workbench._ledger_pages import CONCLUSIONS_FILE, differences


class ClaimChecks:
    _claims: pd.DataFrame | None = None
    _conclusions: pd.DataFrame | None = None

    def conclusions(self, study: ModuleType) -> TableExhibit:
        """Show what a study's paper concludes, whether it holds, and which readings it hangs on."""
        found = self._tried(study)
        if found.empty:
            raise InputError(f"{study.__name__} has no conclusions.csv; see docs/ledger.md")
        caption = "What the paper concludes, and whether it holds as we read the paper."
        return _shown(verdicts(found).drop(columns="study").set_index("conclusion"), caption)

    def claims(self, study: ModuleType) -> TableExhibit:
        """Check a study's claims for the ledger, and show how its distinct results fare."""
        self._claims = claims = check_claims(study)
        if self._conclusions is None:
            self._tried(study)
        if broken := (claims["status"] != claims["expected"]).sum():
            warnings.warn(f"{broken} claims lack their expected status", RiskkitWarning, 2)
        results = claims[claims["kind"] == "result"]
        places = results["item"].map(_place).rename("where")
        order = sorted(places.unique(), key=lambda place: place in ("Figures", "The text"))
        counts = pd.crosstab(places, results["status"])
        counts = counts.reindex(index=order, columns=list(STATUSES), fill_value=0)
        caption = f"The {len(results)} distinct results, by where they stand and their status."
        if others := len(claims) - len(results):
            caption += f" The ledger's other {others} rows are inputs, repeats and statements."
        return _shown(counts, caption)

    def differences(self) -> TableExhibit:
        """Show the claims that differ, the weightiest first, once `claims` has checked them."""
        if self._claims is None:
            raise InputError("call run.claims(study) before run.differences()")
        table = differences(self._claims).drop(columns="study")
        return _shown(table, "Where the paper and the recomputation differ.")

    def _tried(self, study: ModuleType) -> pd.DataFrame:
        self._conclusions = found = check_conclusions(study)
        if broken := (found["holds"] != found["expected"]).sum():
            warnings.warn(f"{broken} conclusions lack their expected verdict", RiskkitWarning, 3)
        return found

    def _ledger_files(self) -> dict[str, bytes]:
        tables = {"claims.csv": self._claims, CONCLUSIONS_FILE: self._conclusions}
        return {
            name: csv_bytes(table, mark=False)
            for name, table in tables.items()
            if table is not None and len(table)
        }


def _shown(table: pd.DataFrame, caption: str) -> TableExhibit:
    return TableExhibit("claims", caption, flat_table(table), 0, len(table), False)


def _place(item: str) -> str:
    if re.match(r"(\d+ )?Table", item):
        return item
    return "Figures" if re.match(r"(\d+ )?Figure", item) else "The text"
