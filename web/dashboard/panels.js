// The parts of the page that are only text: verdict, tiles, health, events and the toast.

import {byId, html, setAttribute, setText, showFacts} from './dom.js';
import {
  brief, capitalised, counted, describeEvent, duration, fixed, rounded, signed,
} from './words.js';

/** @typedef {import('./run.js').Run} Run */
/** @typedef {import('./judge.js').Survey} Survey */
/** @typedef {{name: string, value: string, note: string, level: Level}} Tile */

const OPTIMAL_WITHIN = 0.005; // of the cost
const NEGLIGIBLE_COST = 1e-4;
const LOSS_WINDOW_S = 3;
const NOTABLE_LOSS = 0.01;
const OLD_AFTER_TICKS = 5;
const EVENTS_LISTED = 100;
const TOAST_MS = 5000;

/** @param {import('./judge.js').Verdict} verdict */
export function showVerdict({level, headline, reason}) {
  setAttribute(byId('verdict'), 'data-level', level);
  setText(byId('headline'), headline);
  setAttribute(byId('reasons'), 'title', reason); // a long one is cut short on the page
  setText(byId('reasons'), capitalised(reason).replace(/[^?.]$/, '$&.'));
}

/**
 * @param {Frame} frame
 * @returns {Tile}
 */
function costTile({cost, optimum}) {
  const tile = {name: 'Cost', value: rounded(cost)};
  if (!optimum || optimum.cost === null) {
    return {...tile, note: optimum ? 'no optimum' : 'finding the optimum', level: 'none'};
  }
  const gap = Math.abs(cost - optimum.cost);
  return gap <= OPTIMAL_WITHIN * Math.abs(optimum.cost) + NEGLIGIBLE_COST ?
    {...tile, note: 'at the optimum', level: 'good'} :
    {...tile, note: `the optimum is ${rounded(optimum.cost)}`, level: 'warn'};
}

/**
 * @param {Survey} found
 * @returns {Tile}
 */
function lineTile({loadings: [worst]}) {
  if (!worst) {
    return {name: 'Line loading', value: '–', note: 'no line has a limit', level: 'none'};
  }
  return {
    name: `Line ${worst.limit.name}`,
    value: `${fixed(100 * worst.share, 0)}%`,
    note: `${rounded(worst.flowMw)} of ${brief(worst.boundMw)} MW`,
    level: worst.grade === 'over' ? 'bad' : 'good',
  };
}

/**
 * @param {Run} run
 * @param {Frame} frame
 * @param {Survey} found
 */
export function showTiles(run, frame, found) {
  const agents = run.outline.buses.length;
  const allLive = frame.links.length > 0 ? 'every link is live' : 'this law uses no links';
  /** @type {Tile[]} */
  const tiles = [
    {
      name: 'Frequency',
      value: `${fixed(frame.frequency_hz, 4)} Hz`,
      note: `${signed(fixed(found.errorMhz, 1))} mHz off`,
      level: found.frequencyLevel,
    },
    costTile(frame),
    lineTile(found),
    {
      name: 'Agents up',
      value: `${agents - found.downAgents} of ${agents}`,
      note: found.silentLinks ? `${counted(found.silentLinks, 'link')} silent` : allLive,
      level: found.silentLinks || found.downAgents ? 'warn' : 'good',
    },
  ];
  const holder = byId('tiles');
  tiles.forEach(({name, value, note, level}, i) => {
    const tile = holder.children[i] ||
      holder.appendChild(html('div', {class: 'card tile'}, html('span'), html('b'), html('small')));
    [name, value, note].forEach((text, part) => setText(tile.children[part], text));
    setAttribute(tile, 'data-level', level);
  });
}

/** The links count from the start of the run; this turns their counts into a recent rate. */
export class LossMeter {
  constructor() {
    this.older = {timeS: 0, lost: 0, received: 0};
    this.newer = this.older;
  }

  /**
   * @param {Frame} frame
   * @returns {number} a share, or NaN if no message was due
   */
  measure(frame) {
    const now = {timeS: frame.time_s, lost: 0, received: 0};
    for (const link of frame.links) {
      now.lost += link.lost;
      now.received += link.received;
    }
    // A replay can go back, and an agent that restarts counts from zero.
    if (now.received < this.newer.received || now.lost < this.newer.lost) {
      this.older = this.newer = {timeS: 0, lost: 0, received: 0};
    }
    if (now.timeS - this.newer.timeS >= LOSS_WINDOW_S) {
      this.older = this.newer;
      this.newer = now;
    }
    const lost = now.lost - this.older.lost;
    return lost / (lost + now.received - this.older.received);
  }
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
 * @param {number} loss
 */
export function showHealth(run, frame, loss) {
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
    ['Recent loss', Number.isNaN(loss) ? '–' : `${fixed(100 * loss, 1)}%`,
      warnIf(loss > NOTABLE_LOSS)],
    ['Refused messages', String(refused)],
  ]);
}

let listedEvents = '';

/**
 * The newest first. In a replay, those that are still to come are faint.
 * @param {Run} run
 * @param {number} timeS
 */
export function showEvents(run, timeS) {
  const pastCount = run.events.filter(logged => logged.time_s <= timeS).length;
  const listed = run.events.slice(0, pastCount + EVENTS_LISTED / 2).slice(-EVENTS_LISTED);
  const summary = JSON.stringify([pastCount, listed]);
  if (summary === listedEvents) {
    return;
  }
  listedEvents = summary;
  byId('events').replaceChildren(...listed.reverse().map(logged => html(
    'li', {class: logged.source + (logged.time_s > timeS ? ' future' : '')},
    html('b', {}, String(logged.number)),
    html('time', {}, `${fixed(logged.time_s, 1)} s`),
    describeEvent(logged.event))));
}

let toastTimer = 0;

/**
 * @param {string} text
 * @param {Level} level
 */
export function toast(text, level) {
  setText(byId('toast'), text);
  setAttribute(byId('toast'), 'data-level', level);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText(byId('toast'), ''), TOAST_MS);
}
