// Draws a large grid on a canvas. As SVG, thousands of buses would keep the page busy for seconds.

import {themeColour} from './colours.js';

/** @typedef {import('./looks.js').Looks} Looks */
/** @typedef {import('./layout.js').Layout} Layout */

// In pixels.
const SMALLEST_RADIUS = 2;
const LARGEST_RADIUS = 13;
const DETAIL_FROM_RADIUS = 11;
const FAULT_RADIUS = 6;
const CLICK_REACH = 10;
const OFF_SCREEN = 60;

const RADIUS_PER_SIZE = 9;
const THEME = ['wire', 'good', 'near', 'bad', 'silent', 'accent', 'card', 'gfm', 'gfl', 'sg',
  'link'];

/** @type {Record<string, string>} */
const TONES = {free: 'wire', limited: 'good', near: 'near', over: 'bad'};

/**
 * @param {Point} point
 * @param {Point[]} segment
 */
function distanceTo(point, [from, to]) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = ((point.x - from.x) * dx + (point.y - from.y) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(point.x - from.x - share * dx, point.y - from.y - share * dy);
}

export class Overview {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Layout} layout
   * @param {import('./viewport.js').Viewport} viewport
   */
  constructor(canvas, layout, viewport) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.layout = layout;
    this.viewport = viewport;
    this.radius = SMALLEST_RADIUS;
    /** @type {Record<string, string>} */
    this.theme = {};
  }

  /**
   * A bus that is under the pointer wins over the lines that meet there.
   * @param {MouseEvent} click
   * @returns {Choice}
   */
  choiceAt(click) {
    const point = this.viewport.pointAt(click);
    const scale = this.viewport.scale();
    const {buses, lines, links} = this.layout;
    const candidates = [
      ...buses.map(place => ({
        choice: {bus: place.bus},
        pixels: scale * distanceTo(point, [place.point, place.point]) - this.radius - 2,
      })),
      ...[...lines, ...links].map(place => ({
        choice: place,
        pixels: scale * Math.min(...place.ends.map(end => distanceTo(point, [end, place.point]))),
      })),
    ];
    const nearest = candidates.reduce((a, b) => (b.pixels < a.pixels ? b : a));
    return nearest.pixels <= CLICK_REACH ? nearest.choice : {};
  }

  /**
   * @param {Point[]} points
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dashes
   */
  stroke(points, colour, width, dashes = []) {
    const {pen} = this;
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    pen.beginPath();
    points.forEach(({x, y}) => pen.lineTo(x, y));
    pen.stroke();
  }

  /**
   * @param {Point} point
   * @param {number} radius
   * @param {string} colour
   */
  disc({x, y}, radius, colour) {
    this.pen.fillStyle = colour;
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /**
   * @param {string} text
   * @param {Point} point
   * @param {string} colour
   */
  write(text, {x, y}, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillText(text, x, y);
  }

  /** @param {Point} point */
  cross(point) {
    this.disc(point, FAULT_RADIUS, this.theme.silent);
    this.write('✕', point, this.theme.card);
  }

  /**
   * @param {Point[]} points
   * @param {Looks['lines'][0]} look
   */
  drawLine(points, {is, grade, load}) {
    const {theme} = this;
    const width = (0.2 + 0.5 * load) * Math.min(this.radius, 6);
    const isAlarming = is.open || grade === 'over';
    if (is.selected) {
      this.stroke(points, theme.accent, width + 5);
    }
    this.pen.globalAlpha = isAlarming ? 1 : 0.45 + 0.55 * load;
    this.stroke(points, isAlarming ? theme.bad : theme[TONES[grade]],
      isAlarming ? Math.max(width, 2.5) : width, is.open ? [3, 4] : []);
    this.pen.globalAlpha = 1;
    this.markLink(points, is);
  }

  /**
   * @param {Point[]} points
   * @param {Looks['links'][0]} is
   */
  markLink(points, {silent, tampered, impaired}) {
    if (silent || tampered) {
      this.stroke(points, silent ? this.theme.silent : this.theme.bad, 2, [2, 3]);
    } else if (impaired) {
      this.stroke(points, this.theme.accent, 1, [2, 3]);
    }
  }

  /**
   * @param {Point[]} points
   * @param {Looks['links'][0]} is
   */
  drawLink(points, is) {
    this.stroke(points, is.selected ? this.theme.accent : this.theme.link, is.selected ? 5 : 1);
    this.markLink(points, is);
    if (is.silent) {
      this.cross(points[1]);
    }
  }

  /**
   * A ring shows the kind of the bus's first unit.
   * @param {Point} point
   * @param {Layout['buses'][0]} place
   * @param {Looks['buses'][0]} look
   */
  drawBus(point, {bus, units}, {is, colours, units: unitLooks}) {
    const {theme, radius} = this;
    const unitColour = units.length > 0 && theme[unitLooks[0].offline ? 'bad' : units[0].kind];
    const ring = is.dead ? theme.bad : unitColour;
    this.disc(point, ring ? 1.35 * radius : radius + 0.3, ring || theme.wire);
    this.disc(point, radius - 0.2, is.dead ? '#000' : colours.fill || theme.card);
    if (radius >= DETAIL_FROM_RADIUS) {
      this.write(String(bus.id), point, colours.ink || theme.wire);
    }
  }

  /**
   * What must not be missed goes on top, and keeps its size at any zoom.
   * @param {Point} point
   * @param {Looks['buses'][0]} look
   */
  markBus({x, y}, {is, label}) {
    const {theme, radius} = this;
    if (is.selected) {
      this.pen.globalAlpha = 0.35;
      this.disc({x, y}, radius + 9, theme.accent);
      this.pen.globalAlpha = 1;
    }
    if (is.down) {
      this.cross({x: x + radius, y: y - radius});
    }
    if (label) {
      const below = {x, y: y + radius + 10};
      const half = this.pen.measureText(label).width / 2 + 2;
      this.stroke([{...below, x: x - half}, {...below, x: x + half}], theme.card, 12);
      this.write(label, below, theme.accent);
    }
  }

  /** Clears the canvas, and gives a test for what is in sight. */
  begin() {
    const {canvas, pen} = this;
    const {clientWidth: width, clientHeight: height} = canvas;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = 'bold 9px system-ui, sans-serif';
    pen.textAlign = 'center';
    pen.textBaseline = 'middle';
    this.theme = Object.fromEntries(THEME.map(name => [name, themeColour(name)]));
    const radius = RADIUS_PER_SIZE * this.layout.size * this.viewport.scale();
    this.radius = Math.max(SMALLEST_RADIUS, Math.min(LARGEST_RADIUS, radius));
    return (/** @type {Point} */ {x, y}) =>
      x > -OFF_SCREEN && x < width + OFF_SCREEN && y > -OFF_SCREEN && y < height + OFF_SCREEN;
  }

  /** @param {Looks} looks */
  draw(looks) {
    const isInSight = this.begin();
    const project = this.viewport.projection();
    const [lines, links] = [this.layout.lines, this.layout.links].map(places =>
      places.map(({ends: [from, to], point}, i) => ({points: [from, point, to].map(project), i})));
    const buses = this.layout.buses
      .map((place, i) => ({place, point: project(place.point), look: looks.buses[i]}))
      .filter(({point}) => isInSight(point));

    lines.forEach(({points, i}) => this.drawLine(points, looks.lines[i]));
    links.forEach(({points, i}) => this.drawLink(points, looks.links[i]));
    buses.forEach(({point, place, look}) => this.drawBus(point, place, look));
    lines.filter(({i}) => looks.lines[i].is.silent).forEach(({points}) => this.cross(points[1]));
    buses.forEach(({point, look}) => this.markBus(point, look));
  }
}
