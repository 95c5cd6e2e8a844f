// The one-line diagram: keeps its symbols in step with the frames, and takes clicks and keys.

import {GRADIENT, roundUp, shade} from './colours.js';
import {byId, radiosOf, setAttribute, setText} from './dom.js';
import {isDown, isSilent, loadingOf} from './judge.js';
import {corridorOf, layOut} from './layout.js';
import {groupBy} from './run.js';
import {drawBus, drawLine} from './symbols.js';
import {Viewport} from './viewport.js';
import {brief, fixed, signed} from './words.js';

/** @typedef {import('./run.js').Run} Run */

const ROOMY_UP_TO_BUSES = 45; // beyond this the symbols shrink
const CROWDING = 24; // the number of full-sized buses that an automatic layout has room for
const LEGIBLE_SCALE = 0.56; // pixels for each unit of a symbol
const LARGEST_SCALE = 1;
const MOST_ENLARGEMENT = 1.45;
const LOAD_STEPS = 12;
const IDLE_BELOW_SHARE = 0.005;
const NOTABLE_MW = 0.005;
const PINNED_WITHIN_MW = 1e-4;
const SMALLEST_PRICE_RANGE = 0.1;
const SMALLEST_RANGE_MHZ = 10;
const SIDEWAYS_PENALTY = 2.5;

/** @type {Record<string, Point>} */
const ARROWS = {
  ArrowLeft: {x: -1, y: 0}, ArrowRight: {x: 1, y: 0},
  ArrowUp: {x: 0, y: -1}, ArrowDown: {x: 0, y: 1},
};

/**
 * @param {Element} element
 * @param {unknown[]} names those that are not texts are left out
 */
function setClasses(element, ...names) {
  setAttribute(element, 'class', names.filter(name => typeof name === 'string').join(' '));
}

export class Diagram {
  /**
   * @param {(choice: Choice) => void} onChoose
   * @param {() => void} onChange asks to be updated
   */
  constructor(onChoose, onChange) {
    this.element = byId('diagram');
    this.onChoose = onChoose;
    this.size = 1;
    /** @type {Choice} */
    this.choice = {};
    /** @type {ReturnType<typeof drawBus>[]} */
    this.buses = [];
    /** @type {ReturnType<typeof drawLine>[]} */
    this.lines = [];
    this.viewport = new Viewport(this.element, target => this.onClick(target), () => this.resize());

    this.element.onkeydown = event => this.onKey(event);
    byId('colouring').onchange = onChange;
    /** @type {HTMLElement} */ (byId('scale').children[1]).style.background = GRADIENT;
    new ResizeObserver(() => this.resize()).observe(this.element);
  }

  /** @param {Run} run */
  build(run) {
    const {buses, lines} = run.outline;
    const points = layOut(run.outline);
    /** @param {number} id */
    const pointOf = id => /** @type {Point} */ (points.get(id));
    const ends = groupBy(lines.flatMap(({from, to}) => [[from, to], [to, from]]), end => end[0]);

    this.size = buses.length > ROOMY_UP_TO_BUSES ? Math.sqrt(CROWDING / buses.length) : 1;
    this.buses = buses.map(bus => drawBus(bus, run.unitsAt(bus.id), pointOf(bus.id),
      (ends.get(bus.id) || []).map(end => pointOf(end[1]))));
    this.lines = [...groupBy(lines, corridorOf).values()].flatMap(parallel =>
      parallel.map((line, i) => drawLine(line, [pointOf(line.from), pointOf(line.to)],
        i - (parallel.length - 1) / 2, this.size)));

    this.element.replaceChildren();
    for (const symbol of [...this.lines, ...this.buses]) {
      this.element.append(symbol.group);
    }
    this.viewport.zoomBy(0);
  }

  /** Symbols grow a little where the picture is small, and stop growing as it is zoomed. */
  resize() {
    const scale = this.viewport.scale() || 1;
    const enlargement = Math.max(1, Math.min(MOST_ENLARGEMENT, LEGIBLE_SCALE / scale));
    const glyph = Math.min(this.size * enlargement, LARGEST_SCALE / scale);
    this.element.style.setProperty('--glyph', glyph.toPrecision(2));
    this.element.classList.toggle('small', this.size * scale < LEGIBLE_SCALE / MOST_ENLARGEMENT);
  }

  chosenSymbol() {
    return this.buses.find(symbol => symbol.bus === this.choice.bus) ||
      this.lines.find(symbol => symbol.line === this.choice.line);
  }

  /**
   * @param {Choice} choice
   * @param {boolean} shouldReveal
   */
  select(choice, shouldReveal) {
    this.choice = choice;
    const symbol = this.chosenSymbol();
    if (symbol && shouldReveal) {
      this.viewport.zoomBy(Math.max(1, 1 / (2 * this.size * this.viewport.zoom)));
      this.viewport.moveTo(symbol.point);
    }
  }

  /** @param {Element} target */
  onClick(target) {
    const group = target.closest('[data-bus], [data-line]');
    const symbol = [...this.buses, ...this.lines].find(each => each.group === group);
    this.onChoose(symbol || {});
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.key === 'Enter') {
      event.preventDefault();
      byId('details').focus();
    } else if (event.key in ARROWS) {
      event.preventDefault();
      const next = this.nextSymbol(ARROWS[event.key]);
      this.onChoose(next);
      this.viewport.moveTo(next.point);
    }
  }

  /** @param {Point} direction */
  nextSymbol(direction) {
    const current = this.chosenSymbol();
    if (!current) {
      return this.buses[0];
    }
    let best = {symbol: current, cost: Infinity};
    for (const symbol of [...this.buses, ...this.lines]) {
      const [dx, dy] = [symbol.point.x - current.point.x, symbol.point.y - current.point.y];
      const ahead = dx * direction.x + dy * direction.y;
      const cost = ahead + SIDEWAYS_PENALTY * Math.abs(dx * direction.y - dy * direction.x);
      best = ahead > 0 && cost < best.cost ? {symbol, cost} : best;
    }
    return best.symbol;
  }

  /**
   * Shows the scale, and gives each bus's place on it, or null.
   * @param {Run} run
   * @param {Frame} frame
   */
  scaleBuses(run, frame) {
    const byPrice = radiosOf('colouring')[0].checked;
    const values = this.buses.map(({bus}) => {
      const {mu, frequency_hz: hz} = frame.buses[bus.id];
      if (byPrice) {
        return mu === null ? null : -mu;
      }
      return hz === null ? null : 1000 * (hz - run.outline.nominal_hz);
    });
    const smallest = byPrice ? SMALLEST_PRICE_RANGE : SMALLEST_RANGE_MHZ;
    const range = roundUp(values.map(Number).reduce((a, b) => Math.max(a, Math.abs(b)), smallest));
    setText(byId('scale').children[0], brief(-range));
    setText(byId('scale').children[2], `+${brief(range)} ${byPrice ? 'per MW' : 'mHz'}`);
    return values.map(value => (value === null ? null : value / range));
  }

  /**
   * @param {Run} run
   * @param {Frame} frame
   */
  updateBuses(run, frame) {
    const shares = this.scaleBuses(run, frame);
    this.buses.forEach((symbol, i) => {
      const state = frame.buses[symbol.bus.id];
      const share = shares[i];
      const {fill, ink} = share === null ? {fill: '', ink: ''} : shade(share);
      if (fill !== symbol.fill) {
        symbol.fill = fill;
        symbol.group.style.setProperty('--fill', fill);
        symbol.group.style.setProperty('--ink', ink);
      }
      setClasses(symbol.group, 'bus', state.dead && 'dead', isDown(state) && 'down',
        state.agent !== 'running' && 'troubled', symbol.bus === this.choice.bus && 'selected');
      const mw = state.injection_mw;
      setText(symbol.step,
        Math.abs(mw) < NOTABLE_MW ? '' : `${signed(brief(Number(mw.toFixed(2))))} MW`);

      for (const {unit, group} of symbol.units) {
        const {setpoint_mw: change, min_mw: min, max_mw: max, online} = frame.units[unit.name];
        const roomMw = Math.min(unit.p0_mw + change - min, max - unit.p0_mw - change);
        setClasses(group, 'unit', unit.kind, !online && 'offline',
          roomMw < PINNED_WITHIN_MW && 'pinned');
      }
    });
  }

  /**
   * @param {Run} run
   * @param {Frame} frame
   */
  updateLines(run, frame) {
    const silent = new Set(frame.links.filter(isSilent).map(link => link.line));
    const impaired = new Set(frame.links.filter(link => link.injected).map(link => link.line));
    const largestMw = Object.values(frame.lines)
      .reduce((most, line) => Math.max(most, Math.abs(line.flow_mw)), NOTABLE_MW);

    for (const symbol of this.lines) {
      const {name} = symbol.line;
      const {flow_mw: flowMw, closed} = frame.lines[name];
      const limit = run.limits.get(name);
      const loading = limit && loadingOf(limit, frame);
      const share = loading ? Math.min(loading.share, 1) : Math.abs(flowMw) / largestMw;
      const load = Math.round(share * LOAD_STEPS) / LOAD_STEPS;
      if (load !== symbol.load) {
        symbol.load = load;
        symbol.group.style.setProperty('--load', String(load));
      }
      setClasses(symbol.group, 'line', loading && loading.grade, !closed && 'open',
        flowMw < 0 && 'reversed', share < IDLE_BELOW_SHARE && 'idle', silent.has(name) && 'silent',
        impaired.has(name) && 'impaired', symbol.line === this.choice.line && 'selected');
      const label = loading ? `${fixed(100 * loading.share, 0)}%` : '';
      setText(symbol.label, closed ? label : 'open');
    }
  }

  /**
   * @param {Run} run
   * @param {Frame} frame
   */
  update(run, frame) {
    this.updateBuses(run, frame);
    this.updateLines(run, frame);
  }
}
