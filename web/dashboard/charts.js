// The stack of charts, on one time axis and with one cursor.

import {Chart} from './chart.js';
import {themeColour} from './colours.js';
import {byId, radiosOf} from './dom.js';
import {extremesOf, plotsFor} from './plots.js';
import {groupBy} from './run.js';

/** @typedef {import('./run.js').Run} Run */

const MOST_ROWS_DRAWN = 600;
const SHORTEST_SPAN_S = 10;

/**
 * Keeps one row for each slot of time: the one whose frequency is furthest off, with the slot's
 * extremes of frequency. The slots do not move with the window, or the curves would shimmer.
 * @param {Row[]} rows
 * @param {number} spanS
 * @param {number} nominalHz
 */
function thin(rows, spanS, nominalHz) {
  if (rows.length <= MOST_ROWS_DRAWN) {
    return rows;
  }
  const slotS = 2 ** Math.ceil(Math.log2(spanS / MOST_ROWS_DRAWN));
  /** @param {Row} row */
  const error = ([, low, high]) => Math.max(nominalHz - Number(low), Number(high) - nominalHz);
  return [...groupBy(rows, row => Math.floor(Number(row[0]) / slotS)).values()].map(slot => {
    const [timeS, , , ...rest] = slot.reduce((a, b) => (error(b) >= error(a) ? b : a));
    return [timeS, ...extremesOf(slot), ...rest];
  });
}

/**
 * When the run diverged, if it has.
 * @param {Run} run
 * @param {Frame} frame
 */
function failureTimeS({outline: {recording}}, frame) {
  if (recording) {
    return recording.summary && recording.summary.failure ? recording.end_s : null;
  }
  return frame.failure ? frame.time_s : null;
}

function readTheme() {
  const names = ['rule', 'muted', 'accent', 'silent', 'bad', 'card'];
  return Object.fromEntries(names.map(name => [name, themeColour(name)]));
}

export class Charts {
  /**
   * @param {(timeS: number) => void} onPick
   * @param {() => void} onChange asks to be updated
   */
  constructor(onPick, onChange) {
    /** @type {Chart[]} */
    this.charts = [];
    /** @type {number | null} */
    this.hoverS = null;
    /** @type {[number, number] | null} */
    this.zoomS = null;
    this.drawn = '';
    this.theme = readTheme();
    /** @type {import('./chart.js').Listener} */
    this.listener = {
      pick: onPick,
      hover: timeS => {
        this.hoverS = timeS;
        onChange();
      },
      zoom: windowS => {
        this.zoomS = windowS;
        this.listener.redraw();
      },
      redraw: () => {
        this.drawn = '';
        this.theme = readTheme();
        onChange();
      },
    };
    byId('span').onclick = () => this.listener.zoom(null);
    byId('charts').ondblclick = () => this.listener.zoom(null);
    new ResizeObserver(this.listener.redraw).observe(byId('charts'));
  }

  /** @param {Run} run */
  build(run) {
    this.charts.forEach(chart => chart.destroy());
    this.charts = plotsFor(run).map((plot, i) => new Chart(plot, this.listener, i === 0));
    byId('charts').replaceChildren(...this.charts.map(chart => chart.element));
    radiosOf('span')[run.outline.recording ? 2 : 0].checked = true;
    this.listener.zoom(null);
  }

  /**
   * Follows a change in which units are charted, and keeps the view as it is.
   * @param {Run} run
   */
  follow(run) {
    plotsFor(run).forEach((plot, i) => this.charts[i].show(plot));
  }

  /**
   * A live window ends now. A replay's turns a page when the cursor leaves it.
   * @param {Run} run
   * @param {number} timeS
   * @returns {[number, number]}
   */
  windowAt(run, timeS) {
    const firstS = Number(run.rows[0][0]);
    const lastS = Number(run.rows[run.rows.length - 1][0]);
    const spanS = Number(radiosOf('span').filter(radio => radio.checked)[0].value);
    if (run.outline.recording && spanS < lastS - firstS) {
      const fromS = Math.min(Math.floor(timeS / spanS) * spanS, lastS - spanS);
      return [fromS, fromS + spanS];
    }
    if (run.outline.recording) {
      return [firstS, lastS > firstS ? lastS : firstS + 1];
    }
    const fromS = Math.max(firstS, lastS - spanS);
    return [fromS, Math.max(lastS, fromS + (Number.isFinite(spanS) ? spanS : SHORTEST_SPAN_S))];
  }

  /**
   * @param {Run} run
   * @param {[number, number]} windowS
   * @param {number | null} failureS
   */
  draw(run, windowS, failureS) {
    const [fromS, toS] = windowS;
    const rows = run.rows.slice(run.rowIndexAt(fromS), run.rowIndexAt(toS) + 2);
    const view = {
      rows: thin(rows, toS - fromS, run.outline.nominal_hz),
      windowS,
      events: run.events.filter(event => event.time_s >= fromS && event.time_s <= toS),
      failureS,
      theme: this.theme,
    };
    this.charts.forEach(chart => chart.draw(view));
  }

  /**
   * @param {Run} run
   * @param {Frame} frame
   */
  update(run, frame) {
    const timeS = frame.time_s;
    // A new connection is told the past in pieces, which are not worth a picture each.
    if (run.rows.length === 0 ||
        (!run.outline.recording && Number(run.rows[run.rows.length - 1][0]) < timeS)) {
      return;
    }
    const windowS = this.zoomS || this.windowAt(run, timeS);
    const failureS = failureTimeS(run, frame);
    const wanted = `${run.revision} ${windowS} ${failureS}`;
    if (wanted !== this.drawn) {
      this.drawn = wanted;
      this.draw(run, windowS, failureS);
    }
    const row = run.rows[run.rowIndexAt(this.hoverS === null ? timeS : this.hoverS)];
    const showsCursor = this.hoverS !== null || Boolean(run.outline.recording);
    this.charts.forEach(chart => chart.point(row, showsCursor));
  }
}
