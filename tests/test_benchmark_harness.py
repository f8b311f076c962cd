"""The harness's tables, on made-up measurements: nothing here is timed."""

import numpy as np
import pytest

from benchmarks import harness, report
from benchmarks.harness import Job, Measurement, Peer, close


@pytest.fixture
def outcome(monkeypatch):
    def run(peer, seconds=5.0, answer=1.0):
        monkeypatch.setattr(report, "measure", lambda *_, **__: Measurement(1, 1, 2**20, 1.0))
        if not peer.program:
            theirs = Measurement(seconds, seconds, 2**22, answer)
            monkeypatch.setattr(report, "measure_peer", lambda *_: theirs)
        result = report.Report()
        result.run("topic.job", Job("job", "A job", print, size=100, peer=peer))
        return result

    return run


def test_a_slow_peers_time_is_scaled_to_the_whole_job(outcome):
    assert "| 5x | agree |" in outcome(Peer("p", print)).markdown()
    assert "| 50x | agree |" in outcome(Peer("p", print, size=10)).markdown()


def test_answers_that_differ_fail_the_run(outcome):
    result = outcome(Peer("p", print), answer=1.1)
    assert "**differ**" in result.markdown()
    assert not result.sound


def test_an_absent_peer_is_reported_as_absent(outcome):
    result = outcome(Peer("p", print, program="no-such-program"))
    assert "absent: no-such-program is not on the PATH" in result.markdown()
    assert result.sound


def test_answers_of_another_shape_do_not_agree():
    assert close()({"a": (1, np.ones(2))}, {"a": (1, np.ones(2))})
    assert not close()(np.ones(2), 1.0)


def test_a_side_runs_in_a_process_of_its_own():
    assert sorted(harness.measure("ranking.topsis", 5, once=True).answer) == [1, 2, 3, 4, 5]
