// How each bus, unit and line should look in a frame. schematic.js or overview.js then draws it.

import {shade} from './colours.js';
import {isDown, isSilent, isTroubled, loadingOf} from './judge.js';
import {brief, fixed, signed} from './words.js';

/** @typedef {import('./run.js').Run} Run */
/** @typedef {ReturnType<typeof looksOf>} Looks */

const LOAD_STEPS = 12;
const IDLE_BELOW_SHARE = 0.005;
const NOTABLE_MW = 0.005;
const PINNED_WITHIN_MW = 1e-4;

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
    is: {
      selected,
      dead: state.dead,
      down: isDown(state),
      troubled: isTroubled(state),
      agentless: state.agent === 'none',
    },
    colours: share === null ? {fill: '', ink: ''} : shade(share),
    label: Math.abs(mw) < NOTABLE_MW ? '' : `${signed(brief(Number(mw.toFixed(2))))} MW`,
  };
}

/**
 * Gives a function that says, for a link's name, what is wrong in either direction.
 * @param {LinkState[]} links
 */
function linkFaults(links) {
  const [silent, impaired, tampered] = [
    links.filter(isSilent), links.filter(link => link.injected), links.filter(link => link.tamper),
  ].map(found => new Set(found.map(link => link.line)));
  return (/** @type {string} */ name) =>
    ({silent: silent.has(name), impaired: impaired.has(name), tampered: tampered.has(name)});
}

/**
 * A limited line is loaded against its limit, and any other against the largest flow.
 * @param {Run} run
 * @param {Frame} frame
 * @param {Choice} choice
 */
function lineLooks(run, frame, choice) {
  const faultsOf = linkFaults(run.outline.links ? [] : frame.links);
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
        ...faultsOf(line.name),
      },
      grade: loading ? loading.grade : 'free',
      load: Math.round(share * LOAD_STEPS) / LOAD_STEPS,
      label: closed ? label : 'open',
    };
  });
}

/**
 * Buses, lines and links are in the outline's order.
 * @param {Run} run
 * @param {Frame} frame
 * @param {Choice} choice
 * @param {(number | null)[]} shares of the colour scale, by bus
 */
export function looksOf(run, frame, choice, shares) {
  const faultsOf = linkFaults(run.outline.links ? frame.links : []);
  return {
    buses: run.outline.buses.map((bus, i) => ({
      ...busLook(frame.buses[bus.id], shares[i], bus === choice.bus),
      units: run.unitsAt(bus.id).map(unit => unitLook(unit, frame.units[unit.name])),
    })),
    lines: lineLooks(run, frame, choice),
    links: [...run.links.values()]
      .map(link => ({selected: link === choice.link, ...faultsOf(link.name)})),
  };
}
