#!/usr/bin/env python3
"""Writes peers.json: what pypowsybl and ANDES make of the PSS/E files that test_psse.py reads.

    python3 -m venv ~/peers && ~/peers/bin/pip install andes pypowsybl
    OFCNET_TEST_DATA=FOLDER ~/peers/bin/python tests/readers/peers.py
"""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

HERE = Path(__file__).resolve().parent
SEEDS = HERE.parent / "fuzz/seeds/raw"
OWN_CASES = ["codes32.raw", "codes33.raw", "codes35.raw"]
PUBLIC_CASES = [
    "TwoWindingsTransformerPhase.raw", "case3_2wtf_vmon0.raw", "case4_3wtf_vnom0_cw2.raw",
    "case4_3wtf_vnom0_cw3.raw", "three_winding_test_2.raw", "two_winding_mag_test.raw",
    "RawCaseWithSpecialCharacters.raw",
]

# The step on Kundur's system: 2% of its load, as constant power. Its loads are impedances.
STEP_BUS, STEP_MW, STEP_AT_S, DURATION_S = 9, 54.68, 1, 20
NOMINAL_HZ = 60


def swing_figures(times: Signal, frequencies_hz: Signal) -> dict[str, Any]:
    """From the four machines' deviations: each one's nadir, and the inter-area frequency.

    The latter is the mean rate at which the difference between the areas passes its peaks and
    troughs, from the third to the thirteenth, by when the local modes have died away.
    """
    between = frequencies_hz[:, :2].mean(axis=1) - frequencies_hz[:, 2:].mean(axis=1)
    slope = np.diff(between)
    middles = (times[1:] + times[:-1]) / 2
    turns = [middles[i] + (middles[i + 1] - middles[i]) * slope[i] / (slope[i] - slope[i + 1])
             for i in np.flatnonzero(slope[:-1] * slope[1:] < 0) if times[i] > STEP_AT_S + 0.1]
    return {"nadirs_hz": frequencies_hz.min(axis=0).round(6).tolist(),
            "inter_area_hz": round(5 / float(turns[12] - turns[2]), 5)}


def power_flow(path: Path) -> dict[str, list[float]]:
    """Each bus's voltage and angle in degrees, with one slack bus and no limits or controls."""
    import pypowsybl

    network = pypowsybl.network.load(str(path))
    # It would let a generator with no range of reactive power give up its voltage.
    for name in network.get_generators().index:
        network.update_generators(id=name, min_q=-1e5, max_q=1e5, voltage_regulator_on=True)
    result = pypowsybl.loadflow.run_ac(network, pypowsybl.loadflow.Parameters(
        voltage_init_mode=pypowsybl.loadflow.VoltageInitMode.DC_VALUES,
        distributed_slack=False, use_reactive_limits=False, read_slack_bus=True,
        provider_parameters={"newtonRaphsonConvEpsPerEq": "1e-10",
                             "maxNewtonRaphsonIterations": "50",
                             "stateVectorScalingMode": "MAX_VOLTAGE_CHANGE"}))
    assert result[0].status.name == "CONVERGED", path
    bases_kv = network.get_voltage_levels().nominal_v
    return {name.removeprefix("B"): [round(bus.v_mag / bases_kv[bus.voltage_level_id], 8),
                                     round(bus.v_angle, 6)]
            for name, bus in network.get_bus_breaker_view_buses().iterrows()
            if bus.connected_component == 0}


def kundur_step(folder: Path) -> dict[str, Any]:
    import andes

    andes.config_logger(stream_level=40)
    system = andes.load(str(folder / "11BUS_KUNDUR.raw"), setup=False, no_output=True,
                        addfile=str(folder / "11BUS_KUNDUR_TGOV.dyr"), default_config=True)
    for load in list(system.PQ.idx.v):
        system.add("ZIP", {"pq": load, "kpp": 0, "kpi": 0, "kpz": 100, "kqp": 0, "kqi": 0,
                           "kqz": 100})
    system.add("PQ", {"idx": "step", "bus": STEP_BUS, "Vn": 230, "p0": 0, "q0": 0})
    system.add("Alter", {"t": STEP_AT_S, "model": "PQ", "dev": "step", "src": "Ppf", "attr": "v",
                         "method": "+", "amount": STEP_MW / system.config.mva})
    system.PQ.config.p2p, system.PQ.config.p2z = 1, 0
    system.setup()
    system.TDS.config.tf, system.TDS.config.tstep = DURATION_S, 0.005
    system.TDS.config.no_tqdm = 1
    assert system.PFlow.run() and system.TDS.run()
    speeds = system.dae.ts.x[:, system.GENROU.omega.a]
    return swing_figures(system.dae.ts.t, NOMINAL_HZ * (speeds - 1))


def main() -> None:
    from importlib.metadata import version

    folder = Path(os.environ["OFCNET_TEST_DATA"]) / "psse"
    paths = [SEEDS / name for name in OWN_CASES] + [folder / name for name in PUBLIC_CASES]
    figures = {"versions": {name: version(name) for name in ("andes", "pypowsybl")},
               **{path.name: power_flow(path) for path in paths}, "kundur": kundur_step(folder)}
    rows = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in figures.items()]
    (HERE / "peers.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
