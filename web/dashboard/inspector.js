// The side panel: the state of whatever is chosen, and its controls.

import {Controls} from './controls.js';
import {byId, html, setText, showFacts} from './dom.js';
import {warnIf} from './health.js';
import {isDown, isSilent, isTroubled, loadingOf} from './judge.js';
import {
  capitalised, counted, describeImpairment, describeTamper, duration, fixed, optimumName, rounded,
  signed,
} from './words.js';

/** @typedef {import('./run.js').Run} Run */

/** @type {Record<string, string>} */
const KIND_NAMES = {gfm: 'grid-forming', gfl: 'grid-following', sg: 'generator'};

/**
 * @param {string} name
 * @param {Settings | undefined} settings
 * @returns {Fact[]}
 */
function impairmentFacts(name, settings) {
  return settings ? [[name, describeImpairment(settings), 'warn']] : [];
}

/**
 * @param {string} name
 * @param {number | undefined} count of setpoints
 * @returns {Fact[]}
 */
function countFacts(name, count) {
  return count === undefined ? [] : [[name, counted(count, 'setpoint'), warnIf(count)]];
}

/**
 * @param {Run} run
 * @param {Frame} frame
 * @returns {Fact[]}
 */
function gridFacts({outline}, frame) {
  const units = Object.values(frame.units);
  const addedMw = Object.values(frame.buses).reduce((sum, bus) => sum + bus.injection_mw, 0);
  return [
    ['Buses, lines, units', `${outline.buses.length}, ${outline.lines.length}, ${units.length}`],
    ['Generation', `${rounded(units.reduce((sum, unit) => sum + unit.output_mw, 0))} MW`],
    ['Injected', `${signed(rounded(addedMw))} MW`],
    ['Losses', `${rounded(frame.losses_mw)} MW`],
    ...countFacts('Outside known limits', frame.limit_violations),
    ...countFacts('Outside true limits', frame.true_limit_violations),
  ];
}

/**
 * @param {Bus} bus
 * @param {Frame} frame
 * @returns {Fact[]}
 */
function busFacts(bus, frame) {
  const state = frame.buses[bus.id];
  return [
    ['Agent', state.agent, isDown(state) ? 'bad' : warnIf(isTroubled(state))],
    state.dead ? ['Frequency', 'dead', 'bad'] : ['Frequency', `${fixed(state.frequency_hz, 4)} Hz`],
    ['Price (−μ)', rounded(state.mu === null ? null : -state.mu)],
    ['Voltage', `${fixed(state.voltage_pu, 3)} p.u., ${fixed(state.angle_deg, 1)}°`],
    ['Load', `${rounded(bus.load_mw)} MW`],
    ['Injected', `${signed(rounded(state.injection_mw))} MW`],
    ...impairmentFacts('Measurements', state.measurements),
    ...impairmentFacts('Setpoints', state.setpoints),
    ...impairmentFacts('Sensors', state.noise),
  ];
}

/**
 * @param {Run} run
 * @param {Unit} unit
 * @param {Frame} frame
 * @returns {Fact[]}
 */
function unitFacts({outline}, unit, {units, optimum}) {
  const state = units[unit.name];
  const optimalMw = optimum && optimum.setpoints_mw ? optimum.setpoints_mw[unit.name] : NaN;
  return [
    state.online ? ['Output', `${rounded(state.output_mw)} MW`] : ['Output', 'offline', 'bad'],
    ['Setpoint', `${rounded(unit.p0_mw + state.setpoint_mw)} MW`],
    [capitalised(optimumName(outline)), `${rounded(unit.p0_mw + optimalMw)} MW`],
    ['Limits', `${rounded(state.min_mw)} to ${rounded(state.max_mw)} MW`],
  ];
}

/**
 * @param {LinkState} link
 * @returns {Fact[]}
 */
function linkFacts(link) {
  const state = link.cut ? 'cut' : link.state.replace('_', ' ');
  /** @type {Fact[]} */
  const causes = link.lost > 0 && typeof link.lost_real === 'number' ?
    [['Of those', `${link.lost_injected} injected, ${link.lost_real} real`]] : [];
  /** @type {Fact[]} */
  const tamper = link.tamper ? [['False data', describeTamper(link.tamper), 'bad']] : [];
  return [
    [`Link ${link.from} → ${link.to}`, `${state}, ${duration(link.age_ms)} old`,
      isSilent(link) ? 'bad' : 'none'],
    ['Lost', `${link.lost} of ${link.lost + link.received}`],
    ...causes,
    ...impairmentFacts('Impaired', link.injected),
    ...tamper,
  ];
}

/**
 * @param {string} name
 * @param {Frame} frame
 */
function bothWaysFacts(name, frame) {
  return frame.links.filter(link => link.line === name).flatMap(linkFacts);
}

/**
 * @param {LineLimit} limit
 * @param {Frame} frame
 * @returns {Fact[]}
 */
function limitFacts(limit, frame) {
  const {share, grade} = loadingOf(limit, frame);
  const state = frame.lines[limit.line];
  return [
    ['Loading', `${fixed(100 * share, 1)}%`, grade === 'over' ? 'bad' : 'none'],
    [`Limits of ${limit.name}`, `${rounded(limit.min_mw)} to ${rounded(limit.max_mw)} MW`],
    ['σ+, σ−', `${rounded(state.sigma_plus)}, ${rounded(state.sigma_minus)}`],
  ];
}

/**
 * @param {Run} run
 * @param {Line} line
 * @param {Frame} frame
 * @returns {Fact[]}
 */
function lineFacts(run, line, frame) {
  const {flow_mw: flowMw, closed} = frame.lines[line.name];
  const limit = run.limits.get(line.name);
  const way = flowMw < 0 ? `${line.to} → ${line.from}` : `${line.from} → ${line.to}`;
  return [
    closed ? ['Flow', `${rounded(Math.abs(flowMw))} MW, ${way}`] : ['Flow', 'open', 'bad'],
    ...(limit ? limitFacts(limit, frame) : []),
    ...(run.outline.links ? [] : bothWaysFacts(line.name, frame)),
  ];
}

export class Inspector {
  /** @param {import('./controls.js').Send} send */
  constructor(send) {
    this.send = send;
    /** @type {((frame: Frame) => void)[]} */
    this.updaters = [];
  }

  /** @param {(frame: Frame) => Fact[]} factsOf */
  facts(factsOf) {
    const list = html('dl');
    this.updaters.push(frame => showFacts(list, factsOf(frame)));
    return list;
  }

  /**
   * @param {Run} run
   * @param {Choice} choice
   * @param {Controls | null} controls
   * @returns {[string, HTMLElement[]]}
   */
  describe(run, {bus, line, link}, controls) {
    if (bus) {
      return [`Bus ${bus.id}`, [
        this.facts(frame => busFacts(bus, frame)),
        ...run.unitsAt(bus.id).flatMap(unit => [
          html('h3', {}, `${unit.name}, ${KIND_NAMES[unit.kind]}`),
          this.facts(frame => unitFacts(run, unit, frame)),
          ...(controls ? controls.forUnit(unit) : []),
        ]),
        ...(controls ? controls.forBus(bus) : []),
      ]];
    }
    if (line) {
      return [`Line ${line.name}`, [
        this.facts(frame => lineFacts(run, line, frame)),
        ...(controls && !run.outline.links ? controls.forLink(line) : []),
        ...(controls ? controls.forLine(line) : []),
      ]];
    }
    if (link) {
      return [`Link ${link.name}`, [
        this.facts(frame => bothWaysFacts(link.name, frame)),
        ...(controls ? [...controls.forLink(link), controls.schedule()] : []),
      ]];
    }
    const purpose = controls ? 'see it and change it' : 'see it at this moment';
    const things = run.links.size > 0 ? 'a bus, a line or a link' : 'a bus or a line';
    return ['Whole grid', [
      html('p', {class: 'hint'}, `Click ${things} to ${purpose}.`),
      this.facts(frame => gridFacts(run, frame)),
      ...(controls ? controls.forGrid() : []),
      ...(run.outline.description ?
        [html('h3', {}, 'Scenario'), html('p', {class: 'hint'}, run.outline.description)] : []),
    ]];
  }

  /**
   * @param {Run} run
   * @param {Choice} choice
   */
  show(run, choice) {
    this.updaters = [];
    const controls = run.outline.recording ? null : new Controls(this.send);
    const [title, parts] = this.describe(run, choice, controls);
    setText(byId('selected'), title);
    byId('deselect').hidden = !choice.bus && !choice.line && !choice.link;
    byId('details').replaceChildren(...parts);
  }

  /** @param {Frame} frame */
  update(frame) {
    this.updaters.forEach(update => update(frame));
  }
}
