// The parts of the page that are only text: verdict, tiles, events and the toast.

import {byId, html, setAttribute, setText} from './dom.js';
import {
  brief, counted, describeEvent, fixed, optimumName, rounded, sentence, signed,
} from './words.js';

/** @typedef {import('./run.js').Run} Run */
/** @typedef {import('./judge.js').Survey} Survey */
/** @typedef {{name: string, value: string, note: string, level: Level}} Tile */

const OPTIMAL_WITHIN = 0.005; // of the cost
const NEGLIGIBLE_COST = 1e-4;
const EVENTS_LISTED = 100;
const LONG_REASON = 200; // characters
const TOAST_MS = 5000;

/** The last numbers of a run that diverged may look well enough, but they mean nothing. */
const DIVERGED = {value: '–', note: 'diverged', level: 'bad'};

/** @param {import('./judge.js').Verdict} verdict */
export function showVerdict({level, headline, reason}) {
  setAttribute(byId('verdict'), 'data-level', level);
  setText(byId('headline'), headline);
  setText(byId('reasons'), sentence(reason));
  byId('reasons').classList.toggle('long', reason.length > LONG_REASON);
}

/**
 * @param {Run} run
 * @param {Frame} frame
 * @returns {Tile}
 */
function costTile({outline}, {cost, optimum}) {
  const tile = {name: 'Cost', value: rounded(cost)};
  if (!optimum || optimum.cost === null) {
    return {...tile, note: optimum ? 'no optimum' : 'finding the optimum', level: 'none'};
  }
  const gap = Math.abs(cost - optimum.cost);
  return gap <= OPTIMAL_WITHIN * Math.abs(optimum.cost) + NEGLIGIBLE_COST ?
    {...tile, note: `at the ${optimumName(outline)}`, level: 'good'} :
    {...tile, note: `${optimumName(outline)} ${rounded(optimum.cost)}`, level: 'warn'};
}

/**
 * @param {Frame} frame
 * @param {Survey} found
 * @returns {Tile}
 */
function frequencyTile(frame, {errorMhz, frequencyLevel: level}) {
  const tile = {name: 'Frequency', level};
  return Number.isNaN(errorMhz) ? {...tile, value: '–', note: 'no live unit'} : {
    ...tile,
    value: `${fixed(frame.frequency_hz, 4)} Hz`,
    note: `${signed(fixed(errorMhz, 1))} mHz off`,
  };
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
  const agents = run.outline.buses.filter(bus => bus.has_agent).length;
  const noLinks = run.outline.links && !run.links.size ? 'there are no links' :
    'this law uses no links';
  const allLive = frame.links.length > 0 ? 'every link is live' : noLinks;
  /** @type {Tile[]} */
  const tiles = [
    frequencyTile(frame, found),
    costTile(run, frame),
    lineTile(found),
    {
      name: 'Agents up',
      value: `${agents - found.downAgents} of ${agents}`,
      note: found.silentLinks ? `${counted(found.silentLinks, 'link')} silent` : allLive,
      level: found.silentLinks || found.downAgents ? 'warn' : 'good',
    },
  ];
  const holder = byId('tiles');
  tiles.forEach((each, i) => {
    const {name, value, note, level} = found.failure ? {...each, ...DIVERGED} : each;
    const tile = holder.children[i] ||
      holder.appendChild(html('div', {class: 'card tile'}, html('span'), html('b'), html('small')));
    [name, value, note].forEach((text, part) => setText(tile.children[part], text));
    setAttribute(tile, 'data-level', level);
  });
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
