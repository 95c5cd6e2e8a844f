// Decides how well the grid is doing in one frame, and says why.

import {counted, fixed, rounded} from './words.js';

/** @typedef {import('./run.js').Run} Run */

const RESTORED_WITHIN_MHZ = 1; // as in a run's summary
const ALARMING_MHZ = 100;
const NEAR_LOADING = 0.95;
const OVER_LOADING = 1.01;
const COPING = 'Holding, with faults';

/**
 * A limited line's flow as a share of the limit that it is nearer to: 1 is on the limit.
 * @param {LineLimit} limit
 * @param {Frame} frame
 */
export function loadingOf(limit, frame) {
  const state = frame.lines[limit.line];
  const flowMw = limit.sign * state.flow_mw;
  const bounds = [{mw: limit.max_mw, side: 1}, {mw: limit.min_mw, side: -1}]
    .flatMap(({mw, side}) => (mw === null ? [] : [{mw, excessMw: side * (flowMw - mw)}]))
    .sort((first, second) => second.excessMw - first.excessMw);
  const {mw, excessMw} = bounds[0] || {mw: 1, excessMw: -1};
  const share = state.closed ? Math.max(1 + excessMw / (Math.abs(mw) || 1), 0) : 0;
  const near = share >= NEAR_LOADING ? 'near' : 'limited';
  return {limit, flowMw, boundMw: mw, share, grade: share > OVER_LOADING ? 'over' : near};
}

/** @param {LinkState} link */
export function isSilent(link) {
  return link.cut || link.state !== 'live';
}

/** @param {BusState} bus */
export function isDown(bus) {
  return bus.agent === 'down' || bus.agent === 'stopped';
}

/**
 * @param {Run} run
 * @param {Frame} frame
 */
export function survey(run, frame) {
  const buses = Object.values(frame.buses);
  const errorMhz = 1000 * (frame.frequency_hz - run.outline.nominal_hz);
  const offLevel = Math.abs(errorMhz) > ALARMING_MHZ ? 'bad' : 'warn';
  /** @type {Level} */
  const frequencyLevel = Math.abs(errorMhz) > RESTORED_WITHIN_MHZ ? offLevel : 'good';
  return {
    errorMhz,
    frequencyLevel,
    loadings: run.outline.line_limits
      .map(limit => loadingOf(limit, frame))
      .sort((first, second) => second.share - first.share),
    deadBuses: buses.filter(bus => bus.dead).length,
    downAgents: buses.filter(isDown).length,
    blindAgents: buses.filter(bus => bus.agent === 'blind').length,
    silentLinks: new Set(frame.links.filter(isSilent).map(link => link.line)).size,
    openLines: Object.values(frame.lines).filter(line => !line.closed).length,
    offlineUnits: Object.values(frame.units).filter(unit => !unit.online).length,
  };
}

/** @typedef {ReturnType<typeof survey>} Survey */
/** @typedef {{level: Level, headline: string, reason: string}} Verdict */

/**
 * Each thing that is wrong, the gravest first.
 * @param {Survey} found
 * @param {Frame} frame
 */
function problemsIn(found, frame) {
  const over = found.loadings.filter(loading => loading.grade === 'over');
  const overloaded = over.length === 1 ?
    `line ${over[0].limit.name} carries ${rounded(over[0].flowMw)} MW against a limit of ` +
      `${rounded(over[0].boundMw)}` :
    `${over.length} lines are over their limits`;
  const side = found.errorMhz > 0 ? 'high' : 'low';
  const off = `frequency is ${fixed(Math.abs(found.errorMhz), 1)} mHz ${side}`;
  const noOptimum = frame.optimum && frame.optimum.no_optimum;

  /** @type {[unknown, Level, string, string][]} */
  const checks = [
    [found.deadBuses, 'bad', 'Blackout', `${counted(found.deadBuses, 'bus', 'buses')} dead`],
    [found.frequencyLevel === 'bad', 'bad', `Frequency is far too ${side}`, off],
    [over.length, 'bad', over.length > 1 ? 'Lines overloaded' : 'Line overloaded', overloaded],
    [found.frequencyLevel === 'warn', 'warn', `Frequency is ${side}`, off],
    [noOptimum, 'warn', 'No optimal dispatch', String(noOptimum)],
    [frame.islands > 1, 'warn', COPING, `${frame.islands} islands`],
    [found.downAgents, 'warn', COPING, `${counted(found.downAgents, 'agent')} down`],
    [found.blindAgents, 'warn', COPING, `${counted(found.blindAgents, 'agent')} blind`],
    [found.silentLinks, 'warn', COPING, `${counted(found.silentLinks, 'link')} silent`],
    [found.openLines, 'warn', COPING, `${counted(found.openLines, 'line')} open`],
    [found.offlineUnits, 'warn', COPING, `${counted(found.offlineUnits, 'unit')} offline`],
  ];
  return checks
    .filter(([applies]) => applies)
    .map(([, level, headline, reason]) => ({level, headline, reason}));
}

/**
 * @param {Survey} found
 * @param {Frame} frame
 * @returns {Verdict}
 */
export function verdictOn(found, frame) {
  const problems = problemsIn(found, frame);
  if (problems.length > 0) {
    const listed = problems.map(problem => problem.reason).join('; ');
    const isCoping = problems[0].headline === COPING;
    return {...problems[0], reason: isCoping ? `frequency is nominal, with ${listed}` : listed};
  }
  const lines = found.loadings.length > 0 ? ', every line is within its limit' : '';
  const reason = `frequency is nominal${lines} and every agent is up`;
  return {level: 'good', headline: 'The grid is healthy', reason};
}
