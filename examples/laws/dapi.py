"""Distributed averaging integral control: the built-in law `dapi`, in Python.

Each bus integrates its own frequency into a price, and pulls that price towards its neighbours'.

    ofcnet sim distributed --set control.law=dapi.py --set control.gains.averaging_per_s=10
"""

from ofcnet.laws import (PRICE_GAINS, Briefing, Gain, Inbox, Measurement, Output, clamp,
                         follow_price, integral_gain)


class Law:
    name = "python-dapi"
    needs_lines = False
    gains = [
        *PRICE_GAINS,
        Gain("integral_per_hz_s", lambda grid: integral_gain(grid, time_constant_ticks=25),
             "How fast the price moves for each Hz of error.", min=0),
        Gain("averaging_per_s", lambda grid: 0.5 / grid.tick_s,
             "How fast a price is pulled towards each neighbour's.", min=0),
        Gain("price_max", lambda grid: 4 * grid.price,
             "Where a price stops winding up.", min=0, above_min=True),
    ]

    def __init__(self, bus: Briefing, now: Measurement, inbox: Inbox) -> None:
        """After a restart, the neighbours' prices are the best ones to go on from."""
        heard = [values[0] for values in inbox if values]
        self.mu = sum(heard) / len(heard) if heard else now.mu

    def step(self, bus: Briefing, now: Measurement, inbox: Inbox) -> Output:
        pull = bus["averaging_per_s"] * bus["tick_s"]
        weight, total = 1.0, self.mu
        for values in inbox:
            if values is not None:
                weight += pull
                total += pull * values[0] if values else 0  # every price starts at 0
        rise = bus["integral_per_hz_s"] * now.frequency_hz * now.elapsed_s
        self.mu = clamp(total / weight + rise, -bus["price_max"], bus["price_max"])
        return Output(follow_price(bus, now, self.mu), [[self.mu]] * len(inbox), self.mu,
                      at_ceiling=abs(self.mu) == bus["price_max"])
