// What the buses' colours stand for, on a scale that holds still while an event plays out.

import {roundUp} from './colours.js';
import {brief} from './words.js';

/** @typedef {import('./run.js').Run} Run */

/**
 * @typedef {object} Quantity
 * @property {(run: Run, frame: Frame, bus: Bus) => number | null} valueAt from the scale's middle
 * @property {(run: Run, frame: Frame) => number | null} [plannedRange] else the values set it
 * @property {number} smallestRange
 * @property {number} middle
 * @property {string} unit
 */

const ROOMY_FACTOR = 4; // a range this many times what is needed is too wide
const SHRINK_AFTER_S = 30;

/** @type {Record<string, Quantity>} */
const QUANTITIES = {
  price: {
    valueAt: (run, frame, {id}) => {
      const {mu} = frame.buses[id];
      const isIdle = frame.links.length === 0 && run.unitsAt(id).length === 0;
      return mu === null || isIdle ? null : -mu;
    },
    // The optimum says at once where prices will end, and a recording knows all its optima.
    plannedRange: ({outline: {recording}}, {optimum}) =>
      (optimum && optimum.largest_price !== null && recording ?
        recording.largest_price : optimum && optimum.largest_price),
    smallestRange: 0.01,
    middle: 0,
    unit: 'per MW',
  },
  frequency: {
    valueAt: (run, frame, {id}) => {
      const hz = frame.buses[id].frequency_hz;
      return hz === null ? null : 1000 * (hz - run.outline.nominal_hz);
    },
    smallestRange: 10,
    middle: 0,
    unit: 'mHz',
  },
  voltage: {
    valueAt: (run, {buses}, {id}) => (buses[id].dead ? null : buses[id].voltage_pu - 1),
    smallestRange: 0.05,
    middle: 1,
    unit: 'p.u.',
  },
};

export class Scale {
  /** @param {string} name "price", "frequency" or "voltage" */
  constructor(name) {
    this.name = name;
    this.quantity = QUANTITIES[name];
    this.range = 0;
    this.neededAtS = 0;
  }

  /**
   * The range grows at once, but shrinks only when it has long been far too wide.
   * @param {number} needed
   * @param {number} timeS
   */
  fit(needed, timeS) {
    const range = roundUp(Math.max(needed, this.quantity.smallestRange));
    const isRoomy = ROOMY_FACTOR * range <= this.range;
    if (!isRoomy || Math.abs(timeS - this.neededAtS) > SHRINK_AFTER_S) {
      this.range = isRoomy ? range : Math.max(range, this.range);
      this.neededAtS = timeS;
    }
  }

  /**
   * Each bus's value as a share of the range, or null where it has none, and the scale's labels.
   * @param {Run} run
   * @param {Frame} frame
   */
  measure(run, frame) {
    const {valueAt, plannedRange, middle, unit} = this.quantity;
    const values = run.outline.buses.map(bus => valueAt(run, frame, bus));
    const planned = plannedRange ? plannedRange(run, frame) : null;
    const largest = values.map(Number).reduce((a, b) => Math.max(a, Math.abs(b)), 0);
    this.fit(planned === null ? largest : planned, frame.time_s);

    const shares = values.map(value => (value === null ? null : value / this.range));
    const below = shares.some(share => Number(share) < -1) ? '≤ ' : '';
    const above = shares.some(share => Number(share) > 1) ? '≥ ' : '';
    return {
      shares,
      low: below + brief(middle - this.range),
      high: `${above}${middle === 0 ? '+' : ''}${brief(middle + this.range)} ${unit}`,
    };
  }
}
