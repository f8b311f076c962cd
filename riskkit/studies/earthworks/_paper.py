"""The paper's published data, and its tables recomputed from them."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskkit.io import Column, cached_reader, name_key, read_columns
from riskkit.notebook import input_path
from riskkit.studies.earthworks._costs import Policy
from riskkit.studies.earthworks._preferences import Appraisal, appraise, read_preferences
from riskkit.studies.earthworks._rules import listed, read_rules

ATTRIBUTES = ("annual_cost", "user_delay_cost", "reliability_gain")
_COLUMNS = [
    Column("slope_id", unique=True),
    *(Column(name) for name in ("type", "mechanism", "damage", "option")),
    *(Column(name, "integer") for name in ("table", "rank")),
    *(Column(name, "number") for name in (*ATTRIBUTES, "score")),
    *(Column(f"utility_of_{name}", "number") for name in ATTRIBUTES),
]
_POLICY = [Column(name, "number") for name in ("target_beta", "distance_ratio", "value_of_time")]


@dataclass(frozen=True, repr=False, eq=False)
class Paper:
    """Stipanovic et al. (2021), from ``data/earthworks``.

    Attributes
    ----------
    earth_rules, rock_rules, slopes
        Tables 1 and 2, and Tables 4 and 5 together, as printed.
    policy, ratings
        The screening limits with the value of time, and the ratings of Table 3.
    as_published, by_lottery
        The twenty slopes ranked with the printed risk tolerances, and with those that the
        printed certainty equivalents give.
    """

    earth_rules: pd.DataFrame
    rock_rules: pd.DataFrame
    slopes: pd.DataFrame
    policy: Policy
    ratings: pd.Series
    as_published: Appraisal
    by_lottery: Appraisal

    @property
    def rules(self) -> pd.DataFrame:
        """Tables 1 and 2 together."""
        return pd.concat([self.earth_rules, self.rock_rules], ignore_index=True)

    @property
    def weights(self) -> pd.DataFrame:
        """Table 3."""
        weights = {"rating": self.ratings, "weight": self.as_published.ranking.weights}
        return pd.DataFrame(weights).rename_axis("attribute")

    @property
    def tolerances(self) -> pd.DataFrame:
        """The stated answers and tolerances, beside what each implies for the other."""
        printed, exact = self.as_published.preferences, self.by_lottery.preferences
        return pd.DataFrame(
            {
                "stated CE": exact["certainty_equivalent"],
                "its RT (Equation 9)": exact["risk_tolerance"].abs(),
                "printed RT": printed["risk_tolerance"].abs(),
                "its CE": printed["certainty_equivalent"],
                "attitude": printed["attitude"],
            }
        )

    def recomputed(self) -> pd.DataFrame:
        """Tables 4 and 5 in the paper's sense, in which 0 is best.

        The slopes between the two tables are not published, so each slope takes the printed rank
        that its place among the twenty would have.
        """
        ranking = self.as_published.ranking
        utilities = (1 - ranking.utilities[list(ATTRIBUTES)]).add_prefix("utility_of_")
        ranks = self.slopes["rank"].sort_values().to_numpy()[ranking.ranks - 1]
        table = self.slopes[list(ATTRIBUTES)].join(utilities)
        return table.assign(score=1 - ranking.scores, rank=ranks)

    def ranking_table(self, number: int) -> pd.DataFrame:
        """Table 4 or 5 recomputed, in the printed order, beside the printed score and rank."""
        printed = self.slopes.loc[self.slopes["table"] == number, ["score", "rank"]]
        table = self.recomputed().join(printed.add_prefix("printed_"), how="right")
        return table.rename(columns=lambda name: name.replace("_", " "))

    def differences(self) -> pd.DataFrame:
        """The largest difference from the printed value, by table and column."""
        columns = [*(f"utility_of_{name}" for name in ATTRIBUTES), "score"]
        gaps = (self.recomputed()[columns] - self.slopes[columns]).abs()
        largest = gaps.groupby(self.slopes["table"]).max()
        return largest.rename(index="Table {}".format, columns=lambda name: name.replace("_", " "))

    def implied(self) -> pd.DataFrame:
        """Each slope's rule, with the length and index that Equations 13 and 12 imply."""
        rules = self.earth_rules.set_index(self.earth_rules["damage"].map(lambda d: listed(d)[0]))
        matched = rules.reindex(self.slopes["damage"].map(name_key)).set_axis(self.slopes.index)
        cost = self.slopes["annual_cost"] * matched["lifespan"]
        return matched[["option", "closure_days", "reduced_speed"]].assign(
            length=(cost - matched["mobilisation"]) / matched["unit_cost"],
            beta=matched["beta_after"] - self.slopes["reliability_gain"],
            user_delay_cost=self.slopes["user_delay_cost"],
        )

    def __repr__(self) -> str:
        return f"Stipanovic et al. (2021): {len(self.rules)} rules, {len(self.slopes)} slopes"


def paper() -> Paper:
    """The paper's data and results.

    Examples
    --------
    >>> paper().recomputed()["score"].head(3).round(2).tolist()
    [0.08, 0.11, 0.13]
    """
    names = ("table-1", "table-2", "tables-4-5", "preferences", "policy")
    return _paper(*(input_path(f"earthworks/{name}.csv") for name in names))


@cached_reader
def _paper(earth: Path, rock: Path, ranked: Path, stated: Path, policy: Path) -> Paper:
    slopes = read_columns(ranked, _COLUMNS).set_index("slope_id")
    preferences = read_preferences(stated)
    return Paper(
        read_rules(earth),
        read_rules(rock),
        slopes,
        Policy(*read_columns(policy, _POLICY).iloc[0]),
        preferences.set_index("attribute")["weight"],
        appraise(slopes, preferences, "risk_tolerance"),
        appraise(slopes, preferences, "certainty_equivalent"),
    )
