// The one-line diagram: has it drawn for each frame, and takes clicks and keys.

import {GRADIENT} from './colours.js';
import {byId, radiosOf, setText} from './dom.js';
import {layOut, MOST_BUSES_IN_SCHEMATIC} from './layout.js';
import {looksOf} from './looks.js';
import {Overview} from './overview.js';
import {Scale} from './scale.js';
import {Schematic} from './schematic.js';
import {Viewport} from './viewport.js';

/** @typedef {import('./run.js').Run} Run */

const REVEAL_POWER = 1.5; // at 1 the symbols would be of full size, but still crowded
const SIDEWAYS_PENALTY = 2.5;

/** @type {Record<string, Point>} */
const ARROWS = {
  ArrowLeft: {x: -1, y: 0},
  ArrowRight: {x: 1, y: 0},
  ArrowUp: {x: 0, y: -1},
  ArrowDown: {x: 0, y: 1},
};

export class Diagram {
  /**
   * @param {(choice: Choice) => void} onChoose
   * @param {() => void} onChange asks to be updated
   */
  constructor(onChoose, onChange) {
    this.element = byId('diagram');
    this.onChoose = onChoose;
    /** @type {Choice} */
    this.choice = {};
    /** @type {(Choice & {point: Point})[]} */
    this.places = [];
    this.symbolSize = 1;
    this.scale = new Scale('price');
    /** @type {Schematic | Overview | null} */
    this.picture = null;
    this.viewport = new Viewport(this.element,
      click => this.picture && onChoose(this.picture.choiceAt(click)), onChange);

    this.element.onkeydown = event => this.onKey(event);
    byId('colouring').onchange = onChange;
    /** @type {HTMLElement} */ (byId('scale').children[1]).style.background = GRADIENT;
    new ResizeObserver(onChange).observe(this.element);
  }

  /** @param {Run} run */
  build(run) {
    const layout = layOut(run);
    const canvas = /** @type {HTMLCanvasElement} */ (byId('overview'));
    this.places = [...layout.buses, ...layout.lines, ...layout.links];
    this.symbolSize = layout.size;
    this.scale = new Scale(this.scale.name);
    radiosOf('colouring')[2].disabled = run.outline.plant === 'linear'; // which has no voltages
    byId('key').classList.toggle('own-graph', Boolean(run.outline.links));
    this.element.replaceChildren();
    canvas.hidden = layout.buses.length <= MOST_BUSES_IN_SCHEMATIC;
    this.picture = canvas.hidden ?
      new Schematic(this.element, layout, this.viewport) :
      new Overview(canvas, layout, this.viewport);
    this.viewport.zoomBy(0);
  }

  chosenPlace() {
    const {bus, line, link} = this.choice;
    return this.places.find(each => each.bus === bus && each.line === line && each.link === link);
  }

  /**
   * @param {Choice} choice
   * @param {boolean} shouldReveal zooms in on it, in a large grid
   */
  select(choice, shouldReveal) {
    this.choice = choice;
    const place = this.chosenPlace();
    if (place && shouldReveal) {
      this.viewport.zoomBy(Math.max(1, this.symbolSize ** -REVEAL_POWER / this.viewport.zoom));
      this.viewport.moveTo(place.point);
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.key === 'Enter') {
      event.preventDefault();
      byId('details').focus();
    } else if (event.key in ARROWS) {
      event.preventDefault();
      const next = this.nextPlace(ARROWS[event.key]);
      this.onChoose(next);
      this.viewport.moveTo(next.point);
    }
  }

  /** @param {Point} direction */
  nextPlace(direction) {
    const current = this.chosenPlace();
    if (!current) {
      return this.places[0];
    }
    let best = {place: current, cost: Infinity};
    for (const place of this.places) {
      const [dx, dy] = [place.point.x - current.point.x, place.point.y - current.point.y];
      const ahead = dx * direction.x + dy * direction.y;
      const cost = ahead + SIDEWAYS_PENALTY * Math.abs(dx * direction.y - dy * direction.x);
      best = ahead > 0 && cost < best.cost ? {place, cost} : best;
    }
    return best.place;
  }

  /**
   * @param {Run} run
   * @param {Frame} frame
   */
  update(run, frame) {
    const {value: name} = radiosOf('colouring').filter(radio => radio.checked)[0];
    this.scale = name === this.scale.name ? this.scale : new Scale(name);
    const {shares, low, high} = this.scale.measure(run, frame);
    setText(byId('scale').children[0], low);
    setText(byId('scale').children[2], high);
    if (this.picture) {
      this.picture.draw(looksOf(run, frame, this.choice, shares));
    }
  }
}
