import runpy

import numpy as np
from conftest import ROOT

from riskkit.studies.subway import case, risk_system


def test_the_fitted_family_holds_our_system():
    predict = runpy.run_path(str(ROOT / "tools" / "fit_subway.py"))["predict"]
    ours, rows = np.array([[0.4, 0.3, 0.3, 0.7, 0.3, 0.25, 1, 0]]).T, case.table_4()
    corners = case.table_3()[["lowest", "peak", "highest"]].to_numpy()
    expected = risk_system.infer_risk(risk_system.risk_system("reconstructed"), rows)
    np.testing.assert_allclose(predict(ours, rows, corners)[0], expected, atol=1e-9)
