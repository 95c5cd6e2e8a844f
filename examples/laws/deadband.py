"""A law to copy. Each bus integrates its own frequency into a price, but leaves small errors alone.

    ofcnet sim distributed --set control.law=deadband.py --set control.gains.deadband_hz=0.01
"""

from ofcnet.laws import (PRICE_GAINS, Briefing, Gain, Inbox, Measurement, Output, clamp,
                         follow_price, integral_gain)


class Law:
    talks = False
    gains = [
        *PRICE_GAINS,
        Gain("deadband_hz", 0.005, "The frequency error that is left alone.", min=0, max=1),
        Gain("integral_per_hz_s", lambda grid: integral_gain(grid, time_constant_ticks=25),
             "How fast the price moves for each Hz beyond the band.", min=0),
    ]

    def __init__(self, bus: Briefing, now: Measurement, inbox: Inbox) -> None:
        self.mu = now.mu

    def step(self, bus: Briefing, now: Measurement, inbox: Inbox) -> Output:
        band_hz = bus["deadband_hz"]
        beyond_hz = now.frequency_hz - clamp(now.frequency_hz, -band_hz, band_hz)
        self.mu += bus["integral_per_hz_s"] * beyond_hz * now.elapsed_s
        return Output(follow_price(bus, now, self.mu), mu=self.mu)
