// What a recording's summary says about the whole run.

import {byId, html, setText, showFacts} from './dom.js';
import {warnIf} from './health.js';
import {brief, fixed, sentence} from './words.js';

/** @type {Record<string, string>} */
const OUTCOMES = {restored: 'frequency restored', diverged: 'diverged'};

/**
 * Those that the summary has.
 * @param {Summary} summary
 * @returns {Fact[]}
 */
function factsOf(summary) {
  const {
    outcome, limits_held: areHeld, lowest_frequency_hz: lowestHz, highest_frequency_hz: highestHz,
    max_rocof_hz_per_s: rocof, rocof_window_s: windowS, true_limit_violations: violations,
  } = summary;
  const level = outcome === 'restored' ? 'none' : 'bad';
  /** @type {[unknown, Fact][]} */
  const facts = [
    [outcome, ['Whole run', OUTCOMES[outcome] || 'frequency not restored', level]],
    [lowestHz, ['Lowest', `${fixed(lowestHz, 4)} Hz`]],
    [highestHz, ['Highest', `${fixed(highestHz, 4)} Hz`]],
    [rocof, ['Largest RoCoF', `${fixed(rocof, 4)} Hz/s over ${brief(Number(windowS))} s`]],
    [areHeld, ['Line limits', areHeld ? 'held' : 'not held', areHeld ? 'none' : 'bad']],
    [violations, ['Setpoints outside the true limits', String(violations), warnIf(violations)]],
  ];
  return facts.filter(([value]) => value !== undefined && value !== null).map(([, fact]) => fact);
}

/** @param {Recording | undefined} recording none for a live run */
export function showResult(recording) {
  const {cut, summary} = recording || {cut: null, summary: null};
  const ending = summary && summary.failure ? `the run diverged ${summary.failure}` : cut;
  const warnings = (summary && summary.warnings) || [];
  byId('ending').hidden = !ending;
  setText(byId('ending'), sentence(ending || ''));
  byId('outcome').hidden = !summary;
  showFacts(byId('result'), summary ? factsOf(summary) : []);
  byId('warnings').replaceChildren(...warnings.map(text => html('li', {}, sentence(text))));
}
