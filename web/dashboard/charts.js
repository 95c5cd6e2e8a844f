// The stack of charts, on one time axis and with one cursor.

import {Chart} from './chart.js';
import {themeColour} from './colours.js';
import {byId, radiosOf} from './dom.js';
import {plotsFor} from './plots.js';

/** @typedef {import('./run.js').Run} Run */

const MOST_ROWS_DRAWN = 600;
const SHORTEST_SPAN_S = 10;

/**
 * Keeps one row for each slot of time: the one whose frequency is furthest off, so that no peak
 * is lost. The slots do not move with the window, or the curves would shimmer.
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
  const slots = new Map();
  for (const row of rows) {
    const slot = Math.floor(Number(row[0]) / slotS);
    if (!slots.has(slot) || error(row) >= error(slots.get(slot))) {
      slots.set(slot, row);
    }
  }
  return [...slots.values()];
}

function readTheme() {
  const [rule, muted, accent, card] = ['rule', 'muted', 'accent', 'card'].map(themeColour);
  return {rule, muted, accent, card};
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
    this.charts = plotsFor(run).map((plot, i, all) =>
      new Chart(plot, this.listener, {isFirst: i === 0, isLast: i === all.length - 1}));
    byId('charts').replaceChildren(...this.charts.map(chart => chart.element));
    radiosOf('span')[run.outline.recording ? 2 : 0].checked = true;
    this.listener.zoom(null);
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
   */
  draw(run, windowS) {
    const [fromS, toS] = windowS;
    const rows = run.rows.slice(run.rowIndexAt(fromS), run.rowIndexAt(toS) + 2);
    const view = {
      rows: thin(rows, toS - fromS, run.outline.nominal_hz),
      windowS,
      events: run.events.filter(event => event.time_s >= fromS && event.time_s <= toS),
      theme: this.theme,
    };
    this.charts.forEach(chart => chart.draw(view));
  }

  /**
   * @param {Run} run
   * @param {number} timeS
   */
  update(run, timeS) {
    // A new connection is told the past in pieces, which are not worth a picture each.
    if (run.rows.length === 0 ||
        (!run.outline.recording && Number(run.rows[run.rows.length - 1][0]) < timeS)) {
      return;
    }
    const windowS = this.zoomS || this.windowAt(run, timeS);
    const wanted = `${run.revision} ${windowS}`;
    if (wanted !== this.drawn) {
      this.drawn = wanted;
      this.draw(run, windowS);
    }
    const row = run.rows[run.rowIndexAt(this.hoverS === null ? timeS : this.hoverS)];
    const showsCursor = this.hoverS !== null || Boolean(run.outline.recording);
    this.charts.forEach(chart => chart.point(row, showsCursor));
  }
}
