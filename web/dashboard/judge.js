// Decides how well the grid is doing in one frame, and says why.

import {counted, fixed, rounded, sentence} from './words.js';

/** @typedef {import('./run.js').Run} Run */

const RESTORED_WITHIN_MHZ = 1; // as in a run's summary
const ALARMING_MHZ = 100;
const NEAR_LOADING = 0.95;
const OVER_LOADING = 1.01;
const COPING = 'Holding, with faults';
const MACHINE = 'The machine is shaping this run';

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

/** @param {BusState} bus */
export function isTroubled(bus) {
  return bus.agent !== 'running' && bus.agent !== 'none';
}

/**
 * The last frame of a replay also answers for what the run's summary says.
 * @param {Run} run
 * @param {Frame} frame
 */
export function survey(run, frame) {
  const {recording, nominal_hz: nominalHz} = run.outline;
  const summary = recording && frame.time_s >= recording.end_s ? recording.summary : null;
  const buses = Object.values(frame.buses);
  const hasFrequency = frame.frequency_hz !== null && buses.some(bus => !bus.dead);
  const errorMhz = hasFrequency ? 1000 * (Number(frame.frequency_hz) - nominalHz) : NaN;
  const offLevel = Math.abs(errorMhz) <= ALARMING_MHZ ? 'warn' : 'bad';
  /** @type {Level} */
  const frequencyLevel = Math.abs(errorMhz) <= RESTORED_WITHIN_MHZ ? 'good' : offLevel;
  return {
    failure: frame.failure || (summary && summary.failure),
    warnings: (summary && summary.warnings) || frame.warnings || [],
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
  const isWarnedOf =
    over.every(({limit}) => found.warnings.some(text => text.includes(limit.name)));
  const side = found.errorMhz > 0 ? 'high' : 'low';
  const off = `frequency is ${fixed(Math.abs(found.errorMhz), 1)} mHz ${side}`;
  const isFarOff = found.frequencyLevel === 'bad' && !Number.isNaN(found.errorMhz);
  const noOptimum = frame.optimum && frame.optimum.no_optimum;

  /** @type {[unknown, Level, string, string][]} */
  const checks = [
    [found.deadBuses, 'bad', 'Blackout', `${counted(found.deadBuses, 'bus', 'buses')} dead`],
    [isFarOff, 'bad', `Frequency is far too ${side}`, off],
    [over.length, 'bad', over.length > 1 ? 'Lines overloaded' : 'Line overloaded',
      isWarnedOf ? '' : overloaded],
    [found.frequencyLevel === 'warn', 'warn', `Frequency is ${side}`, off],
    [found.warnings.length, 'warn', 'Take this run with care', ''],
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
function verdictOnGrid(found, frame) {
  if (found.failure) {
    return {level: 'bad', headline: 'The run diverged', reason: found.failure};
  }
  const problems = problemsIn(found, frame);
  if (problems.length > 0) {
    const listed = problems.map(problem => problem.reason).filter(Boolean).join('; ');
    const isCoping = problems[0].headline === COPING;
    const reasons = [isCoping ? `frequency is nominal, with ${listed}` : listed, ...found.warnings];
    return {...problems[0], reason: reasons.filter(Boolean).map(sentence).join(' ')};
  }
  const lines = found.loadings.length > 0 ? ', every line is within its limit' : '';
  const reason = `frequency is nominal${lines} and every agent is up`;
  return {level: 'good', headline: 'The grid is healthy', reason};
}

/**
 * A machine that cannot keep up casts doubt on all the rest, so it is named first.
 * @param {Survey} found
 * @param {Frame} frame
 * @returns {Verdict}
 */
export function verdictOn(found, frame) {
  const grid = verdictOnGrid(found, frame);
  if (!frame.machine) {
    return grid;
  }
  const {problem, remedy} = frame.machine;
  const reasons = [problem, remedy, grid.level === 'good' ? '' : grid.reason];
  const reason = reasons.filter(Boolean).map(sentence).join(' ');
  return grid.level === 'bad' ? {...grid, reason} : {level: 'warn', headline: MACHINE, reason};
}
