import numpy as np

from onboard.report.thinning import thinned
from onboard.sim.referee.track import Track


def test_a_plan_with_dense_bends_keeps_its_lone_corners_and_its_waits():
    turn = np.linspace(0, np.pi, 2000)
    bend = np.column_stack([10 - 10 * np.cos(turn), 300 + 10 * np.sin(turn), np.full(2000, 40)])
    points = np.vstack([(0, 0, 0), (0, 0, 40), bend, (20, 0, 40), (20, 0, 40), (20, 0, 0)])
    times = np.concatenate([(0, 16), 76 + 2 * turn, (143, 173, 200)])
    kept = thinned(Track.of(times, points), 40)
    replayed = np.column_stack([np.interp(times, times[kept], axis[kept]) for axis in points.T])
    assert len(kept) <= 40
    assert np.linalg.norm(replayed - points, axis=1).max() < 0.02
