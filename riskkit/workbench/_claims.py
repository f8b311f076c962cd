"""The part of a run that checks a study's claims."""

import re
import warnings
from types import ModuleType

import pandas as pd

from riskkit.errors import InputError, RiskkitWarning
from riskkit.io import csv_bytes, flat_table
from riskkit.notebook import STATUSES, check_claims
from riskkit.workbench._exhibits import TableExhibit


class ClaimChecks:
    _claims: pd.DataFrame | None = None

    def claims(self, study: ModuleType) -> TableExhibit:
        """Check a study's claims for the ledger, and show how many have each status."""
        self._claims = claims = check_claims(study)
        places = claims["item"].map(_place).rename("where")
        counts = pd.crosstab(places, claims["status"])
        order = sorted(places.unique(), key=lambda place: place in ("Figures", "The text"))
        counts = counts.reindex(index=order, columns=list(STATUSES), fill_value=0)
        if broken := (claims["status"] != claims["expected"]).sum():
            warnings.warn(f"{broken} claims lack their expected status", RiskkitWarning, 2)
        caption = f"The {len(claims)} claims, by where they stand and their status."
        return TableExhibit("claims", caption, flat_table(counts), 0, len(counts), False)

    def differences(self) -> TableExhibit:
        """Show the claims that differ, once `claims` has checked them."""
        if self._claims is None:
            raise InputError("call run.claims(study) before run.differences()")
        columns = ["item", "claim", "published", "recomputed", "note"]
        table = self._claims.loc[self._claims["status"] == "differs", columns]
        caption = "Where the paper and the recomputation differ."
        return TableExhibit("claims", caption, flat_table(table), 0, len(table), False)

    def _ledger_files(self) -> dict[str, bytes]:
        return {} if self._claims is None else {"claims.csv": csv_bytes(self._claims, mark=False)}


def _place(item: str) -> str:
    if re.match(r"(\d+ )?Table", item):
        return item
    return "Figures" if re.match(r"(\d+ )?Figure", item) else "The text"
