// Where each bus goes: as the 39-bus system is usually drawn, or else by graph distance.

import {groupBy} from './run.js';
import {sizeThatFits, spread} from './spacing.js';

export const WIDTH = 1000;
export const HEIGHT = 830;
export const MOST_BUSES_IN_SCHEMATIC = 250;
const MARGIN = 70;
const ROOM_FOR_BUSES = 32; // at full size, in an automatic layout
const COMPACT_FILL = 0.3; // the share of the picture that compact symbols may take
const LINK_BOW = 0.12; // as a share of its length
const PARALLEL_SPACING = 22;

/** Buses 1 to 39, as x and y. */
const NEW_ENGLAND = [
  [115, 235], [215, 165], [215, 310], [215, 420], [215, 515], [310, 545], [265, 625], [165, 625],
  [115, 545], [455, 680], [390, 615], [430, 525], [520, 595], [455, 420], [545, 420], [635, 420],
  [635, 310], [425, 310], [635, 545], [600, 645], [760, 360], [885, 420], [855, 540], [745, 490],
  [395, 165], [635, 165], [635, 238], [725, 80], [815, 165], [215, 85], [320, 700], [455, 750],
  [715, 645], [600, 730], [885, 335], [855, 645], [395, 85], [900, 165], [85, 345],
];
const NEW_ENGLAND_LINES = new Set((
  '1-2 1-39 2-3 2-25 2-30 3-4 3-18 4-5 4-14 5-6 5-8 6-7 6-11 6-31 7-8 8-9 9-39 10-11 10-13 ' +
  '10-32 11-12 12-13 13-14 14-15 15-16 16-17 16-19 16-21 16-24 17-18 17-27 19-20 19-33 20-34 ' +
  '21-22 22-23 22-35 23-24 23-36 25-26 25-37 26-27 26-28 26-29 28-29 29-38').split(' '));
const ALTERED_LINES_ALLOWED = 6;

// The automatic layout's work is bounded by ROUNDS * MOST_SPRINGS, whatever the grid's size.
const ROUNDS = 24;
const MOST_SPRINGS = 80000;
const FEWEST_PIVOTS = 4;
const LAST_STEP = 0.05;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const SHUFFLING_PRIME = 1000003;

/**
 * The two buses of a line, whichever way round it is written.
 * @param {Line} line
 */
function corridorOf({from, to}) {
  return `${Math.min(from, to)}-${Math.max(from, to)}`;
}

/** @param {Outline} outline */
function isNewEngland({buses, lines}) {
  const known = new Set(lines.map(corridorOf).filter(name => NEW_ENGLAND_LINES.has(name)));
  return buses.length === NEW_ENGLAND.length &&
    buses.every(bus => bus.id <= NEW_ENGLAND.length) &&
    known.size >= NEW_ENGLAND_LINES.size - ALTERED_LINES_ALLOWED;
}

/**
 * Hops from one bus to each. What cannot be reached counts as a little beyond the furthest.
 * @param {number[][]} neighbours
 * @param {number} start
 */
function hopsFrom(neighbours, start) {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const bus of queue) {
    for (const next of neighbours[bus]) {
      if (hops[next] < 0) {
        hops[next] = hops[bus] + 1;
        queue.push(next);
      }
    }
  }
  const beyond = hops[queue[queue.length - 1]] + 2;
  return hops.map(count => (count < 0 ? beyond : count));
}

/**
 * Buses that are spread over the grid: each is the furthest from those before it.
 * @param {number[][]} neighbours
 */
function choosePivots(neighbours) {
  const affordable = Math.max(Math.floor(MOST_SPRINGS / neighbours.length), FEWEST_PIVOTS);
  const nearest = hopsFrom(neighbours, 0).map(count => count + 1);
  const pivots = [];
  while (pivots.length < Math.min(affordable, neighbours.length)) {
    const bus = nearest.reduce((best, count, i) => (count > nearest[best] ? i : best), 0);
    const hops = hopsFrom(neighbours, bus);
    hops.forEach((count, i) => {
      nearest[i] = Math.min(nearest[i], count);
    });
    pivots.push({bus, hops});
  }
  return pivots;
}

/** @typedef {{moved: Point, anchor: Point, length: number}} Spring */

/**
 * Stochastic gradient descent on the stress, the squared error of each spring's length.
 * @param {Spring[]} springs
 */
function relax(springs) {
  const firstStep = springs.reduce((most, spring) => Math.max(most, spring.length), 1) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const step = firstStep * (LAST_STEP / firstStep) ** (round / (ROUNDS - 1));
    for (let i = 0; i < springs.length; i++) {
      const {moved, anchor, length} = springs[(i * SHUFFLING_PRIME + round) % springs.length];
      const dx = moved.x - anchor.x;
      const dy = moved.y - anchor.y;
      const distance = Math.sqrt(dx * dx + dy * dy) || 1;
      const pull = Math.min(step / (length * length), 1) * (distance - length) / distance / 2;
      moved.x -= pull * dx;
      moved.y -= pull * dy;
    }
  }
}

/**
 * Turns the points so that their long axis lies flat, and stretches them over the picture.
 * @param {Point[]} points
 */
function fit(points) {
  /** @param {(point: Point) => number} term */
  const mean = term => points.reduce((sum, point) => sum + term(point), 0) / points.length;
  const [midX, midY] = [mean(p => p.x), mean(p => p.y)];
  const angle = Math.atan2(2 * mean(p => (p.x - midX) * (p.y - midY)),
    mean(p => (p.x - midX) ** 2 - (p.y - midY) ** 2)) / 2;

  /**
   * @param {number} direction
   * @param {number} size
   */
  const along = (direction, size) => {
    const values = points.map(p => p.x * Math.cos(direction) + p.y * Math.sin(direction));
    const low = values.reduce((a, b) => Math.min(a, b));
    const high = values.reduce((a, b) => Math.max(a, b));
    const scale = (size - 2 * MARGIN) / Math.max(high - low, 2);
    return values.map(value => size / 2 + (value - (low + high) / 2) * scale);
  };
  const ys = along(angle + Math.PI / 2, HEIGHT);
  return along(angle, WIDTH).map((x, i) => ({x, y: ys[i]}));
}

/** @param {Outline} outline */
function arrange({buses, lines}) {
  const indices = new Map(buses.map((bus, i) => [bus.id, i]));
  const neighbours = buses.map(() => /** @type {number[]} */ ([]));
  for (const line of lines) {
    const [from, to] = [line.from, line.to].map(id => Number(indices.get(id)));
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const pivots = choosePivots(neighbours);
  const [west, east, north, south] = [0, 1, 2, 3].map(i => pivots[i % pivots.length].hops);
  const points = buses.map((_, i) => ({
    x: (west[i] - east[i] + Math.cos(i * GOLDEN_ANGLE)) / 2,
    y: (north[i] - south[i] + Math.sin(i * GOLDEN_ANGLE)) / 2,
  }));

  // Pivots hold the overall shape, lines keep neighbours close, and siblings push each other apart.
  /** @type {Spring[]} */
  const springs = [];
  points.forEach((moved, i) => {
    for (const {bus, hops} of pivots.filter(pivot => pivot.hops[i] > 1)) {
      springs.push({moved, anchor: points[bus], length: hops[i]});
    }
    neighbours[i].forEach((next, position, all) => {
      const sibling = all[(position + 1) % all.length];
      springs.push({moved, anchor: points[next], length: 1});
      if (sibling !== next && pivots.length < points.length) {
        springs.push({moved: points[next], anchor: points[sibling], length: 2});
      }
    });
  });
  relax(springs);
  return fit(points);
}

/**
 * Parallel lines bow out to either side; `point` is the middle of a line.
 * @param {Line} line
 * @param {Point[]} ends
 * @param {number} bow
 */
function placeLine(line, ends, bow) {
  const [from, to] = ends;
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const side = line.from < line.to ? 1 : -1;
  const normal = {x: side * Math.sin(angle), y: -side * Math.cos(angle)};
  const point = {x: (from.x + to.x) / 2 + bow * normal.x, y: (from.y + to.y) / 2 + bow * normal.y};
  return {line, ends, normal, point};
}

/**
 * A link is an arc, so that it cannot be taken for a line. It bows towards the picture's middle.
 * @param {Line} link
 * @param {Point[]} ends
 */
function placeLink(link, ends) {
  const [from, to] = ends;
  const {normal, point: middle} = placeLine(link, ends, 0);
  const isInward = normal.x * (WIDTH / 2 - middle.x) + normal.y * (HEIGHT / 2 - middle.y) > 0;
  const bow = (isInward ? LINK_BOW : -LINK_BOW) * Math.hypot(to.x - from.x, to.y - from.y);
  return {link, ends, point: placeLine(link, ends, bow).point};
}

/** @typedef {ReturnType<typeof layOut>} Layout */

/**
 * Buses and lines are in the outline's order. `size` is that of the symbols, at most 1. A grid
 * with too many buses for full symbols gets compact ones, which are mostly the bus's number.
 * @param {import('./run.js').Run} run
 */
export function layOut(run) {
  const {buses, lines} = run.outline;
  const isFamiliar = isNewEngland(run.outline);
  const fullSize = isFamiliar ? 1 : Math.min(Math.sqrt(ROOM_FOR_BUSES / buses.length), 1);
  const isCompact = fullSize < 1 && buses.length <= MOST_BUSES_IN_SCHEMATIC;
  const size = isCompact ? sizeThatFits(buses, COMPACT_FILL * WIDTH * HEIGHT) : fullSize;
  const points = isFamiliar ?
    buses.map(({id}) => ({x: NEW_ENGLAND[id - 1][0], y: NEW_ENGLAND[id - 1][1]})) :
    arrange(run.outline);
  if (isCompact) {
    spread(points, buses, size, {x: WIDTH, y: HEIGHT});
  }

  const pointsById = new Map(buses.map((bus, i) => [bus.id, points[i]]));
  /** @param {number} id */
  const pointOf = id => /** @type {Point} */ (pointsById.get(id));
  const ends = groupBy(lines.flatMap(({from, to}) => [[from, to], [to, from]]), end => end[0]);
  const corridors = groupBy(lines, corridorOf);
  return {
    size,
    isCompact,
    buses: buses.map((bus, i) => ({
      bus,
      units: run.unitsAt(bus.id),
      point: points[i],
      neighbours: (ends.get(bus.id) || []).map(end => pointOf(end[1])),
    })),
    lines: lines.map(line => {
      const parallel = corridors.get(corridorOf(line)) || [];
      const lane = parallel.indexOf(line) - (parallel.length - 1) / 2;
      return placeLine(line, [line.from, line.to].map(pointOf), lane * PARALLEL_SPACING * size);
    }),
    links: [...run.links.values()].map(link => placeLink(link, [link.from, link.to].map(pointOf))),
  };
}
