"""Bringing an autopilot's altitude into line with its GPS, so that a fleet agrees on heights.

ArduCopter takes its altitude from one early GPS sample and the barometer, and never corrects it. Two drones
that stand side by side can so differ by metres, while both receivers report centimetres.
"""

import math
from collections import deque

GPS_LAG_S = 0.5
"""The most by which a GPS altitude is older than the estimate that it is compared with."""
AVERAGING_S = 3.0
ESTIMATE_NOISE_M = 0.05
"""One standard deviation of the estimate's own noise, which is added to the receiver's."""
STEP_DEVIATIONS = 4.0
"""A change of more than this many standard deviations is not noise, and is not averaged."""
SLEW_M_S = 0.1
"""How fast the correction changes in the air. The vehicle climbs or sinks at this rate meanwhile."""
LONGEST_INTERVAL_S = 1.0
"""A fix that follows a longer silence counts for no more than this."""


class Levelling:
    """Give it every GPS fix, and subtract `bias` from the autopilot's altitude. It has no clock or I/O.

    On the ground the correction is made at once, and in the air slowly. The first fix of all counts at once
    wherever it comes, so a companion that restarts in the air finds the heights that it had before.
    """

    def __init__(self) -> None:
        self._bias = 0.0
        self._in_use = False
        self._measured = 0.0
        """The estimate less the GPS altitude, averaged."""
        self._variance = math.inf
        """The mean of the variances of the fixes in that average. GPS error is slow, and does not cancel."""
        self._suspected_step = 0.0
        self._estimates: deque[tuple[float, float]] = deque()
        """Times and altitudes, back to the last one that is `GPS_LAG_S` old."""

    @property
    def bias(self) -> float:
        """Metres by which the autopilot's altitude is too high, as now corrected."""
        return self._bias

    @property
    def error(self) -> float:
        """Metres of disagreement that are seen but not yet corrected. They add to the position error."""
        return abs(self._measured - self._bias)

    @property
    def has_fix(self) -> bool:
        return bool(self._estimates)

    def put_to_use(self) -> None:
        """The altitude is being flown by, so even a first fix must not make it jump in the air."""
        self._in_use = True

    def observe(
        self, now: float, estimated_altitude: float, gps_altitude: float, gps_accuracy: float, on_ground: bool
    ) -> None:
        """Altitudes are in metres, and the accuracy is one standard deviation."""
        if not math.isfinite(estimated_altitude + gps_altitude + gps_accuracy):
            return
        interval = min(now - self._estimates[-1][0], LONGEST_INTERVAL_S) if self._estimates else 0.0
        lowest, highest = self._recent_range(now, estimated_altitude)
        if on_ground:
            lowest = highest = estimated_altitude
        # Whatever the receiver's lag, it measured a moment at which the estimate was within that range.
        nearest = min(max(self._measured, lowest - gps_altitude), highest - gps_altitude)
        self._average(interval, nearest - self._measured, gps_accuracy, on_ground)
        if on_ground or not self._in_use or self.error <= SLEW_M_S * interval:
            self._bias = self._measured
        else:
            self._bias += math.copysign(SLEW_M_S * interval, self._measured - self._bias)
        self._in_use = True

    def _recent_range(self, now: float, altitude: float) -> tuple[float, float]:
        estimates = self._estimates
        estimates.append((now, altitude))
        while len(estimates) > 1 and estimates[1][0] <= now - GPS_LAG_S:
            estimates.popleft()
        altitudes = [altitude for _, altitude in estimates]
        return min(altitudes), max(altitudes)

    def _average(self, interval: float, change: float, accuracy: float, on_ground: bool) -> None:
        """A fix weighs more the better it is than those before. In the air, a step must be seen twice."""
        variance = accuracy**2 + ESTIMATE_NOISE_M**2
        is_step = change**2 > STEP_DEVIATIONS**2 * variance
        confirmed = on_ground or change * self._suspected_step > 0
        self._suspected_step = change if is_step else 0.0
        if self._variance == math.inf or (is_step and confirmed):
            self._measured += change
            self._variance, self._suspected_step = variance, 0.0
        elif not is_step:
            weight = self._variance * interval
            share = weight / (weight + variance * AVERAGING_S)
            self._measured += share * change
            self._variance += share * (variance - self._variance)
