// How each bus, unit and line should look in a frame. schematic.js or overview.js then draws it.

import {roundUp, shade} from './colours.js';
import {isDown, isSilent, loadingOf} from './judge.js';
import {brief, fixed, signed} from './words.js';

/** @typedef {import('./run.js').Run} Run */
/** @typedef {ReturnType<typeof looksOf>} Looks */

const LOAD_STEPS = 12;
const IDLE_BELOW_SHARE = 0.005;
const NOTABLE_MW = 0.005;
const PINNED_WITHIN_MW = 1e-4;
const SMALLEST_PRICE_RANGE = 0.01;
const SMALLEST_RANGE_MHZ = 10;

/**
 * Each bus's price or frequency as a share of a round range; null where it has none.
 * @param {Run} run
 * @param {Frame} frame
 * @param {boolean} byPrice
 */
function scaleBuses(run, frame, byPrice) {
  const {outline} = run;
  const values = outline.buses.map(bus => {
    const {mu, frequency_hz: hz} = frame.buses[bus.id];
    if (byPrice) {
      const isIdle = frame.links.length === 0 && run.unitsAt(bus.id).length === 0;
      return mu === null || isIdle ? null : -mu;
    }
    return hz === null ? null : 1000 * (hz - outline.nominal_hz);
  });
  const smallest = byPrice ? SMALLEST_PRICE_RANGE : SMALLEST_RANGE_MHZ;
  const range = roundUp(values.map(Number).reduce((a, b) => Math.max(a, Math.abs(b)), smallest));
  return {range, shares: values.map(value => (value === null ? null : value / range))};
}

/**
 * @param {Unit} unit
 * @param {UnitState} state
 */
function unitLook(unit, state) {
  const totalMw = unit.p0_mw + state.setpoint_mw;
  const roomMw = Math.min(totalMw - state.min_mw, state.max_mw - totalMw);
  return {[unit.kind]: true, offline: !state.online, pinned: roomMw < PINNED_WITHIN_MW};
}

/**
 * @param {BusState} state
 * @param {number | null} share
 * @param {boolean} selected
 */
function busLook(state, share, selected) {
  const mw = state.injection_mw;
  return {
    is: {selected, dead: state.dead, down: isDown(state), troubled: state.agent !== 'running'},
    colours: share === null ? {fill: '', ink: ''} : shade(share),
    label: Math.abs(mw) < NOTABLE_MW ? '' : `${signed(brief(Number(mw.toFixed(2))))} MW`,
  };
}

/**
 * A limited line is loaded against its limit, and any other against the largest flow.
 * @param {Run} run
 * @param {Frame} frame
 * @param {Choice} choice
 */
function lineLooks(run, frame, choice) {
  const silent = new Set(frame.links.filter(isSilent).map(link => link.line));
  const impaired = new Set(frame.links.filter(link => link.injected).map(link => link.line));
  const largestMw = Object.values(frame.lines)
    .reduce((most, line) => Math.max(most, Math.abs(line.flow_mw)), NOTABLE_MW);

  return run.outline.lines.map(line => {
    const {flow_mw: flowMw, closed} = frame.lines[line.name];
    const limit = run.limits.get(line.name);
    const loading = limit && loadingOf(limit, frame);
    const share = loading ? Math.min(loading.share, 1) : Math.abs(flowMw) / largestMw;
    const label = loading ? `${fixed(100 * loading.share, 0)}%` : '';
    return {
      is: {
        selected: line === choice.line,
        open: !closed,
        reversed: flowMw < 0,
        idle: share < IDLE_BELOW_SHARE,
        silent: silent.has(line.name),
        impaired: impaired.has(line.name),
      },
      grade: loading ? loading.grade : 'free',
      load: Math.round(share * LOAD_STEPS) / LOAD_STEPS,
      label: closed ? label : 'open',
    };
  });
}

/**
 * Buses and lines are in the outline's order.
 * @param {Run} run
 * @param {Frame} frame
 * @param {Choice} choice
 * @param {boolean} byPrice
 */
export function looksOf(run, frame, choice, byPrice) {
  const {range, shares} = scaleBuses(run, frame, byPrice);
  return {
    range,
    buses: run.outline.buses.map((bus, i) => ({
      ...busLook(frame.buses[bus.id], shares[i], bus === choice.bus),
      units: run.unitsAt(bus.id).map(unit => unitLook(unit, frame.units[unit.name])),
    })),
    lines: lineLooks(run, frame, choice),
  };
}
