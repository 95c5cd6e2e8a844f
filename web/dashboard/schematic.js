// Draws a grid as SVG, with a symbol for each bus, unit, line and link. drawings.css styles them.

import {setAttribute, setText, svg} from './dom.js';
import {COMPACT_HALF_HEIGHT, compactHalfWidth} from './spacing.js';

/** @typedef {import('./looks.js').Looks} Looks */
/** @typedef {import('./layout.js').Layout} Layout */

const UNIT_DISTANCE = 40;
const COMPACT_UNIT_GAP = 6; // from the edge of the bus's box
const UNIT_SPACING = 0.75; // radians between the units of one bus
const MOST_UNITS_DRAWN = 5;
const LONGEST_LABEL = 12;
const LABEL_DISTANCE = 19;
const LINK_OFFSET = 7;
const DIGIT_WIDTH = 9;
const LEGIBLE_SCALE = 0.56; // pixels for each unit of a symbol
const LARGEST_SCALE = 1;
const MOST_ENLARGEMENT = 1.45;
const COMPACT_NAMES_FROM_SCALE = 1.5;

/** @type {Record<string, string>} */
const UNIT_SHAPES = {
  gfm: 'M-12 0a12 12 0 1 0 24 0a12 12 0 1 0-24 0',
  gfl: 'M-11-11H11V11H-11Z',
  sg: 'M0-15L15 0 0 15-15 0Z',
};

/**
 * A group that is placed by the layout, around one that is scaled by --glyph.
 * @param {Point} point
 * @param {number} degrees
 * @param {SVGElement[]} children
 */
function glyphAt({x, y}, degrees, ...children) {
  return svg('g', {transform: `translate(${x} ${y}) rotate(${degrees})`},
    svg('g', {class: 'glyph'}, ...children));
}

/**
 * @param {number} x
 * @param {number} y
 */
function badge(x, y) {
  return svg('g', {class: 'badge', transform: `translate(${x} ${y})`},
    svg('circle', {r: 11}), svg('path', {d: 'M-4-4L4 4M-4 4L4-4'}));
}

/**
 * @param {string} name of its class
 * @param {Point} half of its width and height
 */
function roundedBox(name, {x, y}) {
  return svg('rect', {class: name, x: -x, y: -y, width: 2 * x, height: 2 * y, rx: 0.65 * y});
}

/**
 * The middle of the widest gap between directions.
 * @param {number[]} angles
 */
function freestDirection(angles) {
  const sorted = [...angles].sort((a, b) => a - b);
  let best = {gap: 0, middle: -Math.PI / 2};
  sorted.forEach((angle, i) => {
    const gap = (i + 1 < sorted.length ? sorted[i + 1] : sorted[0] + 2 * Math.PI) - angle;
    best = gap > best.gap ? {gap, middle: angle + gap / 2} : best;
  });
  return best.middle;
}

/**
 * @param {Unit} unit
 * @param {Point} offset from its bus
 * @param {boolean} isNamed
 */
function drawUnit(unit, {x, y}, isNamed) {
  const group = svg('g', {transform: `translate(${x} ${y})`},
    svg('title', {}, unit.name),
    svg('path', {class: 'shape', d: UNIT_SHAPES[unit.kind]}),
    svg('path', {class: 'wave', d: 'M-6 0q3-7 6 0t6 0'}));
  if (isNamed) {
    const letters = [...unit.name];
    const name = letters.length > LONGEST_LABEL ?
      `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : unit.name;
    const isUpright = Math.abs(y) > Math.abs(x);
    const label = svg('text', isUpright ? {x: LABEL_DISTANCE} : {y: 25}, name);
    label.classList.add('label');
    label.style.textAnchor = isUpright ? 'start' : 'middle';
    group.append(label);
  }
  return {group, stem: svg('path', {class: 'stem', d: `M0 0L${x} ${y}`})};
}

/**
 * In a compact drawing a unit touches its bus's box.
 * @param {number} angle
 * @param {Point | null} box the half sizes of a compact bus
 */
function unitOffset(angle, box) {
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  const distance = box ?
    Math.min(box.x / Math.abs(x), box.y / Math.abs(y)) + COMPACT_UNIT_GAP : UNIT_DISTANCE;
  return {x: distance * x, y: distance * y};
}

/**
 * @param {Layout['buses'][0]} place
 * @param {boolean} isCompact
 */
function drawBus({bus, units, point, neighbours}, isCompact) {
  const box = isCompact ? {x: compactHalfWidth(bus), y: COMPACT_HALF_HEIGHT} :
    {x: 9 + DIGIT_WIDTH * Math.max(String(bus.id).length, 2) / 2, y: 13};
  const taken = neighbours.map(other => Math.atan2(other.y - point.y, other.x - point.x));
  const free = freestDirection(taken);
  const drawn = units.slice(0, MOST_UNITS_DRAWN).map((unit, i, all) => {
    const angle = free + (i - (all.length - 1) / 2) * UNIT_SPACING;
    return drawUnit(unit, unitOffset(angle, isCompact ? box : null), all.length === 1);
  });

  const stepAngle = units.length > 0 ? freestDirection([...taken, free]) : free;
  const step = svg('text',
    {class: 'label step', x: 56 * Math.cos(stepAngle), y: 32 * Math.sin(stepAngle)});
  const group = glyphAt(point, 0,
    svg('title', {}, `Bus ${bus.id}`),
    roundedBox('halo', {x: box.x + 7, y: box.y + 7}),
    ...drawn.flatMap(each => [each.stem, each.group]),
    roundedBox('body', box),
    svg('text', {class: 'number'}, String(bus.id)),
    step,
    badge(box.x, -box.y));
  group.dataset.bus = String(bus.id);
  return {bus, group, step, units: drawn};
}

/**
 * @param {Layout['lines'][0]} place
 * @param {number} size of the symbols
 */
function drawLine({line, ends: [from, to], point, normal}, size) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const d = `M${from.x} ${from.y}L${point.x} ${point.y}L${to.x} ${to.y}`;
  const beside = `translate(${-LINK_OFFSET * size * normal.x} ${-LINK_OFFSET * size * normal.y})`;

  const label = svg('text', {class: 'label', x: 32 * normal.x, y: 20 * normal.y});
  const group = svg('g', {'data-line': line.name},
    svg('title', {}, `Line ${line.name}`),
    svg('path', {class: 'reach', d}),
    svg('path', {class: 'wire', d}),
    svg('path', {class: 'link', d, transform: beside}),
    glyphAt(point, angle * 180 / Math.PI, svg('path', {class: 'arrow', d: 'M-6-8L8 0-6 8Z'})),
    glyphAt(point, 0, label, badge(0, 0)));
  return {line, group, label};
}

/** @param {Layout['links'][0]} place */
function drawLink({link, ends: [from, to], point}) {
  const pull = {x: 2 * point.x - (from.x + to.x) / 2, y: 2 * point.y - (from.y + to.y) / 2};
  const d = `M${from.x} ${from.y}Q${pull.x} ${pull.y} ${to.x} ${to.y}`;
  const group = svg('g', {'data-link': link.name},
    svg('title', {}, `Link ${link.name}`),
    svg('path', {class: 'reach', d}),
    svg('path', {class: 'course', d}),
    glyphAt(point, 0, svg('circle', {class: 'handle', r: 7}), badge(0, 0)));
  return {link, group};
}

/**
 * @param {Element} element
 * @param {string} always
 * @param {Record<string, boolean>} flags
 */
function setClasses(element, always, flags) {
  const names = Object.keys(flags).filter(name => flags[name]);
  setAttribute(element, 'class', [always, ...names].join(' '));
}

export class Schematic {
  /**
   * @param {HTMLElement} element
   * @param {Layout} layout
   * @param {import('./viewport.js').Viewport} viewport
   */
  constructor(element, layout, viewport) {
    this.element = element;
    this.size = layout.size;
    this.isCompact = layout.isCompact;
    this.viewport = viewport;
    this.buses = layout.buses.map(place => drawBus(place, layout.isCompact));
    this.lines = layout.lines.map(place => drawLine(place, layout.size));
    this.links = layout.links.map(drawLink);
    this.symbols = [...this.lines, ...this.links, ...this.buses];
    element.append(...this.symbols.map(symbol => symbol.group));
    element.classList.toggle('compact', layout.isCompact);
  }

  /**
   * @param {MouseEvent} click
   * @returns {Choice}
   */
  choiceAt(click) {
    const target = /** @type {Element} */ (click.target);
    return this.symbols.find(symbol => symbol.group.contains(target)) || {};
  }

  /** Symbols grow a little where the picture is small, and stop growing as it is zoomed. */
  resize() {
    const scale = this.viewport.scale() || 1;
    const most = this.isCompact ? 1 : MOST_ENLARGEMENT;
    const enlargement = Math.max(1, Math.min(most, LEGIBLE_SCALE / scale));
    const glyph = Math.min(this.size * enlargement, LARGEST_SCALE / scale);
    this.element.style.setProperty('--glyph', glyph.toPrecision(2));
    const namesFrom = this.isCompact ? COMPACT_NAMES_FROM_SCALE : LEGIBLE_SCALE / MOST_ENLARGEMENT;
    this.element.classList.toggle('small', this.size * scale < namesFrom);
  }

  /** @param {Looks} looks */
  draw(looks) {
    this.resize();
    this.buses.forEach(({group, step, units}, i) => {
      const look = looks.buses[i];
      group.style.setProperty('--fill', look.colours.fill);
      group.style.setProperty('--ink', look.colours.ink);
      setClasses(group, 'bus', look.is);
      if (look.label && !step.textContent) {
        this.element.append(group); // on top, or its neighbours would hide the label
      }
      setText(step, look.label);
      units.forEach((unit, position) => setClasses(unit.group, 'unit', look.units[position]));
    });
    this.lines.forEach(({group, label}, i) => {
      const look = looks.lines[i];
      group.style.setProperty('--load', String(look.load));
      setClasses(group, `line ${look.grade}`, look.is);
      setText(label, look.label);
    });
    this.links.forEach(({group}, i) => setClasses(group, 'arc', looks.links[i]));
  }
}
