"""The EMT network against ngspice, which integrates the three phases as a plain RLC circuit.

The two machines have so much inertia, and such slow rotors, that each is a fixed sine wave behind
its stator. `pytest -s` prints the errors.
"""

import shutil
import subprocess

import numpy as np
import pytest

from plant.grids import line, reclose, scenario, trip, unit, waveforms

OMEGA = 2 * np.pi * 60
OPEN_S, CLOSE_S, END_S = 0.02, 0.06, 0.1
RATING_MVA = 5
STATOR = (0.02 + 0.25j) / RATING_MVA
EMFS = {1: 1.08 * np.exp(0.16j), 4: 1.03 + 0j}
SHUNTS = {1: 0.3 + 0.2j, 2: 1.5 + 0.3j, 3: 2 + 0.25j, 4: 0.4 + 0.2j, 5: 0.6 - 0.3j, 6: 0.5 + 0j}
LINES = [
    line(1, 2, 0.12, r_pu=0.012, b_pu=0.3),
    line(2, 3, 0.2, r_pu=0.02, b_pu=0.4),
    line(1, 3, 0.25, r_pu=0.02),  # the one that is switched
    line(3, 4, 0.1, r_pu=0.01, b_pu=0.2),
    line(2, 5, 0.15, r_pu=0.005, b_pu=0.1, tap=1.05),
    line(5, 6, -0.1, r_pu=0.02),  # a series capacitor
    line(6, 4, 0.3, r_pu=0.02, b_pu=0.2),
]


def steady_voltages():
    admittance = np.diag(list(SHUNTS.values()))
    sources = np.zeros(len(SHUNTS), complex)
    for each in LINES:
        ends = [each["from"] - 1, each["to"] - 1]
        series = 1 / (each["r_pu"] + 1j * each["x_pu"])
        own, tap = series + 0.5j * each.get("b_pu", 0), each.get("tap", 1)
        admittance[np.ix_(ends, ends)] += [[own / tap**2, -series / tap], [-series / tap, own]]
    for bus, emf in EMFS.items():
        admittance[bus - 1, bus - 1] += 1 / STATOR
        sources[bus - 1] = emf / STATOR
    return dict(zip(SHUNTS, np.linalg.solve(admittance, sources)))


def write_scenario(folder):
    voltage = steady_voltages()
    frozen = {"transient_s": 1e9, "subtransient_s": 1e9}
    machine = {"inertia_s": 1e9, "r_pu": STATOR.real * RATING_MVA, "d": frozen, "q": frozen}
    units = [unit(f"G{bus}", bus, "sg",
                  (voltage[bus] * np.conj((emf - voltage[bus]) / STATOR)).real,
                  voltage_pu=abs(voltage[bus]), rating_mva=RATING_MVA, machine=machine)
             for bus, emf in EMFS.items()]
    buses = [{"id": bus, "shunt_mw": y.real, "shunt_mvar": y.imag} for bus, y in SHUNTS.items()]
    return scenario(folder, buses, LINES, units, grid={"slack_bus": 2},
                    events=[trip(OPEN_S, line="1-3"), reclose(CLOSE_S, line="1-3")])


def phase_netlist(phase, turn):
    """One phase, started in its steady state. `turn` is its phasor for bus 1's voltage."""
    voltage = steady_voltages()
    turn = turn * abs(voltage[1]) / voltage[1]
    cards = []

    def add(kind, *words):
        cards.append(" ".join([f"{kind}{phase}{len(cards)}", *map(str, words)]))
        return cards[-1].split()[0]

    def series(first, second, impedance, across):
        middle = f"m{phase}{len(cards)}"
        current = across * turn / impedance
        add("R", first, middle, max(impedance.real, 1e-9))
        if impedance.imag > 0:
            add("L", middle, second, impedance.imag / OMEGA, f"ic={current.real}")
        else:
            add("C", middle, second, -1 / (impedance.imag * OMEGA),
                f"ic={(1j * impedance.imag * current).real}")

    def capacitor(node, susceptance, across):
        add("C", node, 0, susceptance / OMEGA, f"ic={(across * turn).real}")

    for bus, emf in EMFS.items():
        add("V", f"e{phase}{bus}", 0,
            f"sin(0 {abs(emf)} 60 0 0 {np.degrees(np.angle(emf * turn)) + 90})")
        series(f"e{phase}{bus}", f"{phase}{bus}", STATOR, emf - voltage[bus])
    for bus, shunt in SHUNTS.items():
        # An inductive shunt has a tenth of its reactance in series, out of the bus's conductance.
        reactor = (1j - 0.1) * min(shunt.imag, 0)
        add("R", f"{phase}{bus}", 0, 1 / (shunt - reactor).real)
        if reactor:
            series(f"{phase}{bus}", 0, 1 / reactor, voltage[bus])
        elif shunt.imag:
            capacitor(f"{phase}{bus}", shunt.imag, voltage[bus])
    for index, each in enumerate(LINES):
        near, far, inner = f"{phase}{each['from']}", f"{phase}{each['to']}", f"t{phase}{index}"
        tap = each.get("tap", 1)
        if (each["from"], each["to"]) == (1, 3):
            add("S", near, inner, "breaker 0 switch")
        else:
            add("E", f"s{inner}", 0, near, 0, 1 / tap)
            add("F", near, 0, add("V", f"s{inner}", inner, 0), 1 / tap)
        behind = voltage[each["from"]] / tap
        series(inner, far, each["r_pu"] + 1j * each["x_pu"], behind - voltage[each["to"]])
        if "b_pu" in each:
            capacitor(near, each["b_pu"] / 2 / tap**2, voltage[each["from"]])
            capacitor(far, each["b_pu"] / 2, voltage[each["to"]])
    return cards


def run_ngspice(folder):
    """Time, and each of our columns by name."""
    columns = {f"bus{bus}_v{phase}_pu": f"v({phase}{bus})" for bus in SHUNTS for phase in "abc"}
    cards = ["switched RLC network"]
    for index, phase in enumerate("abc"):
        netlist = phase_netlist(phase, np.exp(-2j * np.pi * index / 3))
        sources = [card.split()[0] for card in netlist if "sin(" in card]
        columns |= {f"bus{bus}_i{phase}_pu": f"(0-i({name}))" for bus, name in zip(EMFS, sources)}
        cards += netlist
    edge_s = 1e-8
    cards += [
        f"Vbreaker breaker 0 pwl(0 1 {OPEN_S} 1 {OPEN_S + edge_s} 0 "
        f"{CLOSE_S} 0 {CLOSE_S + edge_s} 1)",
        ".model switch sw vt=0.5 ron=1e-7 roff=1e6",
        ".options method=gear",
        ".control", "set wr_singlescale", f"tran 2u {END_S} 0 2u uic",
        *(f"let {name} = {vector}" for name, vector in columns.items()),
        f"linearize {' '.join(columns)}", f"wrdata result.txt {' '.join(columns)}", "quit", ".endc",
        ".end"]
    (folder / "circuit.cir").write_text("\n".join(cards) + "\n")
    subprocess.run(["ngspice", "-b", "circuit.cir"], cwd=folder, check=True, capture_output=True,
                   stdin=subprocess.DEVNULL, timeout=120)
    table = np.loadtxt(folder / "result.txt")
    return table[:, 0], dict(zip(columns, table[:, 1:].T))


def largest_error(ours, times, reference):
    """As a share of each waveform's own peak. A voltage may jump at the instant of switching."""
    kept = ~np.isclose(ours["time_s"], OPEN_S, atol=1e-7)
    return max(np.abs(ours[name] - np.interp(ours["time_s"], times, values))[kept].max()
               / np.abs(values).max() for name, values in reference.items())


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_switched_network_matches_ngspice_and_converges(tmp_path):
    times, reference = run_ngspice(tmp_path)
    path = write_scenario(tmp_path)
    errors = {step_us: largest_error(
        waveforms(path, SHUNTS, 0, END_S, {"physics.step_us": step_us}), times, reference)
        for step_us in (100, 50, 25)}
    print({f"{step_us} us": f"{error:.3%}" for step_us, error in errors.items()})

    # The test means nothing unless the switching really shakes the circuit.
    undisturbed = waveforms(path, SHUNTS, 0, END_S, {"events": []})
    assert largest_error(undisturbed, times, reference) > 0.2
    assert errors[50] < 0.005
    assert errors[25] < errors[50] / 3 < errors[100] / 9
