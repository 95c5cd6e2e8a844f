"""ofcnet.gym, which also shows a class as the law of ofcnet.Simulation."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import ofcnet
from harness import OPTIMUM_UNLIMITED
from ofcnet.gym import GridEnv

pytestmark = pytest.mark.loads_library

EARLY_STEP = {"events[0].at_s": 0.1, "duration_s": 2}
IDLE = np.zeros(10)


# Gymnasium would like actions from -1 to 1, and ours are in MW.
@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
def test_check_env_passes():
    changes = {"noise.frequency_hz": 0.01, "measurements.loss": 0.2}
    check_env(gymnasium.make("ofcnet/Grid-v0", set=changes).unwrapped)


def test_the_optimal_action_restores_the_frequency():
    env = GridEnv(set=EARLY_STEP, period_s=1)
    env.reset(seed=1)
    start_mw = env.simulation.flows_mw
    seen, idle_reward, _, truncated, _ = env.step(IDLE)
    droop_mw_per_hz = sum(unit["droop_mw_per_hz"]
                          for unit in env.simulation.scenario["grid"]["units"])
    assert seen["frequency_changes_hz"].mean() == pytest.approx(5 / droop_mw_per_hz, rel=1e-2)
    assert idle_reward == pytest.approx(-(5 / droop_mw_per_hz)**2, rel=1e-2) and not truncated

    seen, reward, terminated, truncated, info = env.step(OPTIMUM_UNLIMITED)
    assert (terminated, truncated, info["summary"]["outcome"]) == (False, True, "restored")
    assert seen["flow_changes_mw"] == pytest.approx(env.simulation.flows_mw - start_mw)
    assert idle_reward / 1000 < reward <= 0
    with pytest.raises(ofcnet.RunError, match="call reset"):
        env.step(IDLE)


def observe(changes, seed=1, action=IDLE):
    env = GridEnv(set={**EARLY_STEP, **changes}, period_s=0.02)
    env.reset(seed=seed)
    return np.array([env.step(action)[0]["frequency_changes_hz"] for _ in range(30)])


def test_the_scenarios_delays_and_noise_apply():
    assert (observe({"measurements.delay_ms": 200})[10:] == observe({})[:-10]).all()
    prompt, late = (observe({"events": None, "setpoints.delay_ms": delay_ms}, action=IDLE + 0.1)
                    for delay_ms in (0, 200))
    assert abs(late[:10]).max() < 1e-12 and prompt[:10].max() > 1e-3
    noise_hz = observe({"noise.frequency_hz": 0.01}) - observe({})
    assert noise_hz.std() == pytest.approx(0.01, rel=0.1)
    assert (observe({"noise.frequency_hz": 0.01}, seed=2) - observe({}) != noise_hz).all()


def test_diverging_terminates_with_the_worst_reward():
    env = GridEnv(set={**EARLY_STEP, "events[0].inject.mw": 5000}, period_s=1)
    env.reset(seed=1)
    _, reward, terminated, truncated, _ = env.step(IDLE)
    assert terminated and not truncated and reward < -36


def test_bad_periods_and_actions_are_refused():
    with pytest.raises(ofcnet.InputError, match="whole ticks of 0.02 s"):
        GridEnv(period_s=0.03)
    env = GridEnv()
    env.reset()
    for action in IDLE[1:], IDLE + np.nan:
        with pytest.raises(ofcnet.InputError, match="10 finite numbers"):
            env.step(action)


@pytest.mark.filterwarnings("ignore:communication.agents")
def test_the_policy_sees_and_moves_only_what_the_agents_do():
    env = GridEnv("ring", {**EARLY_STEP, "communication.agents": [30, 39]}, period_s=1)
    assert (env.buses, env.units) == ((30, 39), ("IBR1", "IBR10"))
    assert set(env.lines) == {"2-30", "1-39", "9-39"}
    env.reset(seed=1)
    start_mw = env.simulation.flows_mw
    env.step(np.zeros(2))
    seen, *_ = env.step(np.zeros(2))
    changes_mw = dict(zip(env.simulation.lines, env.simulation.flows_mw - start_mw))
    assert seen["frequency_changes_hz"] == pytest.approx([0.03] * 2, abs=1e-4)
    assert seen["flow_changes_mw"] == pytest.approx([changes_mw[line] for line in env.lines])
