"""With unlimited jerk, the speed profile along a path is the time-optimal one."""

import pytest

pytest.importorskip("toppra", reason="toppra is not installed; `make bench` installs it")

from benchmarks import profile


@pytest.mark.parametrize("samples", [150, 600, 3000])
@pytest.mark.parametrize("name", profile.paths())
def test_the_flight_time_is_within_3_percent_of_toppras(name, samples):
    points, spline = profile.paths(samples)[name].tolist(), profile.spline_of(profile.paths()[name])
    for speed in profile.SPEEDS:
        optimal = profile.optimal_seconds(spline, speed)
        assert profile.LIMITS.seconds(points, speed) == pytest.approx(optimal, rel=0.03)
