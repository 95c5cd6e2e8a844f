// The panel on the health of the network and the machine.

import {byId, showFacts} from './dom.js';
import {duration, fixed} from './words.js';

/** @typedef {import('./run.js').Run} Run */

/** @typedef {{all: number, injected: number, real: number}} Losses shares, or NaN if unknown */

const LOSS_WINDOW_S = 3;
const NOTABLE_LOSS = 0.01;
const OLD_AFTER_TICKS = 5;
const NO_COUNTS = {timeS: 0, received: 0, lost: 0, injected: 0, real: 0};

/** The links count from the start of the run; this turns their counts into recent rates. */
export class LossMeter {
  constructor() {
    this.older = NO_COUNTS;
    this.newer = NO_COUNTS;
  }

  /**
   * @param {Frame} frame
   * @returns {Losses}
   */
  measure(frame) {
    const now = {...NO_COUNTS, timeS: frame.time_s};
    for (const link of frame.links) {
      now.received += link.received;
      now.lost += link.lost;
      now.injected += typeof link.lost_injected === 'number' ? link.lost_injected : NaN;
      now.real += typeof link.lost_real === 'number' ? link.lost_real : NaN;
    }
    // A replay can go back, and an agent that restarts counts from zero.
    if (now.received < this.newer.received || now.lost < this.newer.lost ||
        now.injected < this.newer.injected || now.real < this.newer.real) {
      this.older = this.newer = NO_COUNTS;
    }
    if (now.timeS - this.newer.timeS >= LOSS_WINDOW_S) {
      this.older = this.newer;
      this.newer = now;
    }
    const {older} = this;
    const due = now.lost - older.lost + now.received - older.received;
    return {
      all: (now.lost - older.lost) / due,
      injected: (now.injected - older.injected) / due,
      real: (now.real - older.real) / due,
    };
  }
}

/**
 * Older recordings and some external agents do not tell injected loss from real loss.
 * @param {Losses} losses
 * @returns {Fact[]}
 */
function lossFacts({all, injected, real}) {
  /** @type {[string, number][]} */
  const shares = Number.isNaN(real) ?
    [['Recent loss', all]] : [['Injected loss', injected], ['Real loss', real]];
  return shares.map(([name, share]) =>
    [name, Number.isNaN(share) ? '–' : `${fixed(100 * share, 1)}%`, warnIf(share > NOTABLE_LOSS)]);
}

/**
 * @param {unknown} isAmiss
 * @returns {Level}
 */
export function warnIf(isAmiss) {
  return isAmiss ? 'warn' : 'none';
}

/**
 * @param {Run} run
 * @param {Frame} frame
 * @param {Losses} losses
 */
export function showHealth(run, frame, losses) {
  const {lateness, links, dropped = {}} = frame;
  const tickMs = run.outline.tick_ms;
  const oldest = links.reduce((a, b) => (b.age_ms > a.age_ms ? b : a), links[0]);
  const refused = Object.values(dropped).reduce((sum, count) => sum + count, 0);
  showFacts(byId('vitals'), [
    lateness ?
      ['Tick lateness', `${fixed(lateness.now_ms, 1)} ms (99%: ${fixed(lateness.p99_ms, 1)})`,
        warnIf(lateness.now_ms > tickMs)] :
      ['Tick lateness', 'none: virtual time'],
    ['Overrun ticks', lateness ? String(lateness.overruns) : '–'],
    oldest ?
      ['Oldest link', `${duration(oldest.age_ms)} (${oldest.from} → ${oldest.to})`,
        warnIf(oldest.age_ms > OLD_AFTER_TICKS * tickMs)] :
      ['Oldest link', '–'],
    ...lossFacts(losses),
    ['Refused messages', String(refused)],
  ]);
}
