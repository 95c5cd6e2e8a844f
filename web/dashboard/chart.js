// One chart, drawn by dygraphs. dygraphs writes labels as markup, so it is given none of the run's.

import {html, setAttribute, setText} from './dom.js';
import {fixed} from './words.js';

/** @typedef {import('./plots.js').Plot} Plot */
/** @typedef {import('./plots.js').Curve} Curve */

/**
 * @typedef {object} View what all the charts show
 * @property {Row[]} rows
 * @property {[number, number]} windowS
 * @property {(LoggedEvent & {number: number})[]} events
 * @property {number | null} failureS when the run diverged
 * @property {Record<string, string>} theme
 */

/**
 * @typedef {object} Listener
 * @property {(timeS: number | null) => void} hover
 * @property {(timeS: number) => void} pick
 * @property {(windowS: [number, number] | null) => void} zoom
 * @property {() => void} redraw
 */

const PADDING = 0.1;
const LIMIT_REACH = 0.6; // a limit this many ranges beyond the curve is still brought into view
const NEAR_SHARE = 0.05; // of the range
const AXIS_WIDTH = 40;
const FLAG_SIZE = 14;
const FAILURE_WIDTH = 3;
const FAINT = '55';

/** @type {Record<string, string>} */
const EVENT_TONES = {scenario: 'muted', command: 'accent', cluster: 'silent'};

const STROKES = {
  actual: {strokeWidth: 1.7},
  optimum: {strokeWidth: 1.1, strokePattern: [4, 3]},
  limit: {strokeWidth: 6},
};

// Its legend writes inline styles, which the page's security policy forbids.
Dygraph.PLUGINS.splice(Dygraph.PLUGINS.indexOf(Dygraph.Plugins.Legend), 1);

/**
 * The range that holds the curves and, where it can without flattening them, their limits.
 * @param {Curve[]} curves
 * @param {Row[]} rows
 * @param {number} smallest
 * @param {boolean} showsLimits
 */
function rangeOf(curves, rows, smallest, showsLimits) {
  let [low, high] = [Infinity, -Infinity];
  /** @param {number | null} value */
  const include = value => {
    low = value === null ? low : Math.min(low, value);
    high = value === null ? high : Math.max(high, value);
  };
  for (const curve of curves.filter(each => each.role !== 'limit')) {
    rows.forEach(row => include(curve.value(row)));
  }
  if (low > high) {
    return [0, smallest];
  }
  const [middle, reach] = [(low + high) / 2, (high - low) / 2];
  const distances = curves.filter(curve => showsLimits && curve.role === 'limit')
    .map(curve => curve.value(rows[rows.length - 1]))
    .flatMap(value => (value === null ? [] : [{value, distance: Math.abs(value - middle)}]))
    .sort((first, second) => first.distance - second.distance);
  distances
    .filter(({distance}, i) => i === 0 || distance < reach * (1 + 2 * LIMIT_REACH))
    .forEach(({value}) => include(value));

  const half = Math.max(high - low, smallest) * (0.5 + PADDING);
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/**
 * Among many units, a limit is drawn only if its own unit comes near it.
 * @param {Curve[]} curves
 * @param {Row[]} rows
 * @param {number} near
 */
function withoutIdleLimits(curves, rows, near) {
  return curves.filter(curve => {
    const [actual] = curves.filter(each => each.owner === curve.owner);
    return curve.role !== 'limit' ||
      rows.some(row => Math.abs(Number(curve.value(row)) - Number(actual.value(row))) < near);
  });
}

/** @param {number} value */
function tickLabel(value) {
  const size = Math.abs(value);
  const text = size >= 1e4 ? `${Number((value / 1e3).toPrecision(5))}k` : Number(value.toFixed(4));
  return String(text).replace('-', '−');
}

export class Chart {
  /**
   * @param {Plot} plot
   * @param {Listener} listener
   * @param {boolean} isFirst the first chart labels the events and the cursor's time
   */
  constructor(plot, listener, isFirst) {
    this.plot = plot;
    this.listener = listener;
    this.isFirst = isFirst;
    /** @type {string[]} */
    this.owners = [];
    /** @type {string | null} */
    this.soloOwner = null;
    /** @type {Dygraph | null} */
    this.graph = null;
    this.size = '';

    this.readout = html('output', {'aria-live': 'off'});
    this.canvas = html('div', {class: 'canvas', role: 'img', 'aria-label': plot.title});
    this.cursor = html('div', {class: 'cursor', hidden: ''});
    this.frame = html('div', {class: 'frame'}, this.canvas, this.cursor);
    this.legend = html('div', {class: 'legend'});
    this.remark = html('p', {class: 'remark'});
    this.element = html('figure', {class: plot.isTall ? 'chart tall' : 'chart'},
      html('figcaption', {}, html('b', {}, plot.title), this.readout),
      this.legend, this.remark, this.frame);
    this.show(plot);

    this.frame.onpointermove = event => listener.hover(this.timeAt(event));
    this.frame.onpointerleave = () => listener.hover(null);
  }

  /** @param {Plot} plot with as many curves as the one before */
  show(plot) {
    this.plot = plot;
    this.owners = [...new Set(plot.curves.flatMap(curve => curve.owner || []))];
    this.soloOwner = this.owners.find(owner => owner === this.soloOwner) || null;
    const buttons = this.owners.length > 1 ? this.owners.map(owner => this.legendFor(owner)) : [];
    this.legend.replaceChildren(...buttons);
  }

  /** @param {string} owner */
  legendFor(owner) {
    const button = html('button',
      {'aria-pressed': String(owner === this.soloOwner), title: `Show only ${owner}`}, owner);
    const [curve] = this.plot.curves.filter(each => each.owner === owner);
    button.style.setProperty('--colour', curve.colour);
    button.onclick = () => {
      this.soloOwner = this.soloOwner === owner ? null : owner;
      [...this.legend.children].forEach((each, i) =>
        setAttribute(each, 'aria-pressed', String(this.owners[i] === this.soloOwner)));
      this.listener.redraw();
    };
    return button;
  }

  /** @param {MouseEvent} event */
  timeAt(event) {
    const x = event.clientX - this.frame.getBoundingClientRect().left;
    return this.graph && this.graph.toDataXCoord(x);
  }

  isCrowded() {
    return this.owners.length > 1 && !this.soloOwner;
  }

  shownCurves() {
    return this.plot.curves.filter(curve => !this.soloOwner || curve.owner === this.soloOwner);
  }

  /**
   * @param {View} view
   * @param {CanvasRenderingContext2D} context
   * @param {{y: number, h: number}} area
   * @param {Dygraph} graph
   */
  markEvents({events, failureS, theme}, context, area, graph) {
    let freeFromX = -Infinity;
    context.save();
    context.font = 'bold 10px system-ui, sans-serif';
    context.textAlign = 'center';
    for (const event of events) {
      const x = Math.round(graph.toDomXCoord(event.time_s));
      context.fillStyle = theme[EVENT_TONES[event.source]];
      context.globalAlpha = 0.55;
      context.fillRect(x, area.y, 1, area.h);
      context.globalAlpha = 1;
      if (this.isFirst && x >= freeFromX) {
        const width = Math.max(FLAG_SIZE, context.measureText(String(event.number)).width + 4);
        context.fillRect(x - width, area.y, width, FLAG_SIZE);
        context.fillStyle = theme.card;
        context.fillText(String(event.number), x - width / 2, area.y + FLAG_SIZE - 3);
        freeFromX = x + width;
      }
    }
    if (failureS !== null) {
      const x = Math.round(graph.toDomXCoord(failureS));
      context.fillStyle = theme.bad;
      context.textAlign = 'right';
      context.fillRect(x - FAILURE_WIDTH, area.y, FAILURE_WIDTH, area.h);
      context.fillText('diverged', x - 2 * FAILURE_WIDTH, area.y + 2 * FLAG_SIZE);
    }
    context.restore();
  }

  /** @param {Row[]} data */
  createGraph(data) {
    return new Dygraph(this.canvas, data, {
      labels: data[0].map((_, i) => `c${i}`),
      width: this.frame.clientWidth,
      height: this.frame.clientHeight,
      highlightCircleSize: 0,
      axisLabelFontSize: 11,
      rightGap: 8,
      axes: {
        x: {
          drawGrid: false,
          pixelsPerLabel: 55,
          axisLabelFormatter: (/** @type {number} */ value) => `${tickLabel(value)} s`,
        },
        y: {axisLabelWidth: AXIS_WIDTH, pixelsPerLabel: 22, axisLabelFormatter: tickLabel},
      },
      clickCallback: (/** @type {MouseEvent} */ event) =>
        this.listener.pick(Number(this.timeAt(event))),
      zoomCallback: (/** @type {number} */ from, /** @type {number} */ to) =>
        this.listener.zoom([from, to]),
    });
  }

  /** @param {View} view */
  draw(view) {
    const {curves, smallestRange} = this.plot;
    const isCrowded = Boolean(this.plot.isTall) && this.isCrowded();
    const [low, high] = rangeOf(this.shownCurves(), view.rows, smallestRange, !isCrowded);
    const shown = isCrowded ?
      withoutIdleLimits(curves, view.rows, NEAR_SHARE * (high - low)) : this.shownCurves();
    const data = view.rows.map(row => [row[0], ...curves.map(curve => curve.value(row))]);
    setText(this.remark, this.plot.remark ? this.plot.remark(view) : '');
    const graph = this.graph || this.createGraph(data);
    const {clientWidth: width, clientHeight: height} = this.frame;
    if (this.size !== `${width} ${height}`) {
      this.size = `${width} ${height}`;
      graph.resize(width, height);
    }
    this.graph = graph;
    graph.updateOptions({
      file: data,
      dateWindow: view.windowS,
      valueRange: [low, high],
      visibility: curves.map(curve => shown.includes(curve)),
      series: Object.fromEntries(curves.map(({role, colour}, i) =>
        [`c${i + 1}`, {...STROKES[role], color: role === 'limit' ? colour + FAINT : colour}])),
      gridLineColor: view.theme.rule,
      gridLineWidth: 1,
      axisLineColor: view.theme.rule,
      underlayCallback: this.markEvents.bind(this, view),
    });
  }

  /**
   * @param {Row} row whose values are read out
   * @param {boolean} showsCursor
   */
  point(row, showsCursor) {
    const values = this.shownCurves().map(curve => curve.value(row));
    const when = this.isFirst ? `at ${fixed(row[0], 1)} s: ` : '';
    setText(this.readout,
      this.isCrowded() ? String(this.plot.hint) : when + this.plot.describe(values));
    const x = this.graph ? this.graph.toDomXCoord(Number(row[0])) : 0;
    this.cursor.hidden = !showsCursor || x < AXIS_WIDTH;
    this.cursor.style.left = `${x}px`;
  }

  destroy() {
    if (this.graph) {
      this.graph.destroy();
    }
  }
}
