// Which charts a run has, and the curves in each.

import {curveColour} from './colours.js';
import {fixed, optimumName, rounded} from './words.js';

/** @typedef {import('./run.js').Run} Run */

/**
 * @typedef {object} Curve
 * @property {(row: Row) => number | null} value
 * @property {'actual' | 'optimum' | 'limit'} role
 * @property {string} colour
 * @property {string} [owner] the unit or line that the legend lists it under
 */

/**
 * @typedef {object} Plot
 * @property {string} title
 * @property {Curve[]} curves
 * @property {number} smallestRange so that rounding noise is not blown up to fill the chart
 * @property {(values: (number | null)[]) => string} describe from its curves, or the owner's
 * @property {string} [hint] shown instead while there are several owners
 * @property {(view: import('./chart.js').View) => string} [remark] on all that is in view
 * @property {boolean} [isTall]
 */

const GREY = '#8593a6';

/**
 * @param {Run} run
 * @param {string} name
 * @returns {Curve['value']}
 */
function column(run, name) {
  const index = Number(run.columns.get(name));
  return row => row[index];
}

/**
 * @param {Run} run
 * @returns {Plot['describe']}
 */
function againstOptimum({outline}) {
  return ([actual, optimum]) => `${rounded(actual)} (${optimumName(outline)} ${rounded(optimum)})`;
}

/**
 * The lowest and the highest frequency, which are null where no unit was live.
 * @param {Row[]} rows
 */
export function extremesOf(rows) {
  const values = rows.flatMap(([, low, high]) => [low, high]).filter(Number.isFinite).map(Number);
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [null, null];
}

/**
 * @param {Run} run
 * @returns {Plot}
 */
function frequency(run) {
  const summary = run.outline.recording && run.outline.recording.summary;
  const caveat = summary && !('lowest_frequency_hz' in summary) ? ', at the frames only' : '';
  return {
    title: 'Frequency, Hz',
    smallestRange: 0.01,
    curves: [
      {value: column(run, 'lowest_frequency_hz'), role: 'actual', colour: curveColour(6)},
      {value: column(run, 'highest_frequency_hz'), role: 'actual', colour: curveColour(0)},
      {value: () => run.outline.nominal_hz, role: 'optimum', colour: GREY},
    ],
    describe: ([low, high]) => `${fixed(low, 4)} to ${fixed(high, 4)} across units`,
    remark: ({rows, windowS: [fromS, toS]}) => {
      const inView = rows.filter(row => Number(row[0]) >= fromS && Number(row[0]) <= toS);
      const [low, high] = extremesOf(inView);
      return `Extremes in view: ${fixed(low, 4)} and ${fixed(high, 4)}${caveat}`;
    },
  };
}

/**
 * @param {Run} run
 * @returns {Plot}
 */
function setpoints(run) {
  const all = run.outline.units;
  const units = all.filter(unit => run.columns.has(`${unit.name} setpoint_mw`));
  // A unit's colour goes by its column, which it keeps while other units come and go.
  const names = new Set(units.map(unit => `${unit.name} setpoint_mw`));
  const places = [...run.columns.keys()].filter(name => names.has(name));
  /** @type {[string, Curve['role']][]} */
  const signals = [['', 'actual'], ['optimal_', 'optimum'], ['min_', 'limit'], ['max_', 'limit']];
  const choice = `The ${units.length} of ${all.length} units that moved most`;
  return {
    title: 'Setpoint change, MW',
    isTall: true,
    smallestRange: 0.2,
    curves: units.flatMap(({name}) => signals.map(([prefix, role]) => ({
      value: column(run, `${name} ${prefix}setpoint_mw`),
      role,
      colour: curveColour(places.indexOf(`${name} setpoint_mw`)),
      owner: name,
    }))),
    describe: againstOptimum(run),
    hint: `dashed: ${optimumName(run.outline)}; band: limit`,
    remark: () => (units.length < all.length ? choice : ''),
  };
}

/**
 * @param {Run} run
 * @returns {Plot}
 */
function cost(run) {
  return {
    title: 'Cost',
    smallestRange: 0.1,
    curves: [
      {value: column(run, 'cost'), role: 'actual', colour: curveColour(4)},
      {value: column(run, 'optimal_cost'), role: 'optimum', colour: GREY},
    ],
    describe: againstOptimum(run),
  };
}

/**
 * @param {Run} run
 * @param {LineLimit[]} limits
 * @returns {Plot[]}
 */
function flowsAndSigmas(run, limits) {
  const which = limits.length === 1 ? `line ${limits[0].name}` : 'limited lines';
  /** @param {(limit: LineLimit) => [Curve['value'], Curve['role']][]} curvesOf */
  const forEachLimit = curvesOf => limits.flatMap((limit, i) => curvesOf(limit).map(
    ([value, role]) => ({value, role, colour: curveColour(i + 1), owner: limit.name})));
  return [{
    title: `Flow on ${which}, MW`,
    smallestRange: 0.1,
    curves: forEachLimit(limit => [
      [column(run, `${limit.name} flow_mw`), 'actual'],
      [() => limit.min_mw, 'limit'],
      [() => limit.max_mw, 'limit'],
    ]),
    describe: ([flow, min, max]) => `${rounded(flow)} (limits ${rounded(min)}, ${rounded(max)})`,
    hint: 'band: limit',
  }, {
    title: 'Price of the limit, σ',
    smallestRange: 0.1,
    curves: forEachLimit(limit => [
      [column(run, `${limit.name} sigma`), 'actual'],
      [column(run, `${limit.name} optimal_sigma`), 'optimum'],
    ]),
    describe: againstOptimum(run),
    hint: `dashed: ${optimumName(run.outline)}`,
  }];
}

/** @param {Run} run */
export function plotsFor(run) {
  const limits = run.outline.line_limits.filter(limit => run.columns.has(`${limit.name} flow_mw`));
  if (limits.length === 0) {
    return [frequency(run), setpoints(run), cost(run)];
  }
  const [flows, sigmas] = flowsAndSigmas(run, limits);
  return [frequency(run), setpoints(run), flows, cost(run), sigmas];
}
