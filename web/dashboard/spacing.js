// Moves buses apart until their numbers can be written large without touching.

const DIGIT_WIDTH = 13;
const PADDING = 3;
const GAP = 15; // between two boxes, for a unit's mark and a line's arrow
const ROUNDS = 150;

export const COMPACT_HALF_HEIGHT = 12;

/**
 * Of a bus's box in a compact drawing, at full size.
 * @param {Bus} bus
 */
export function compactHalfWidth({id}) {
  return PADDING + DIGIT_WIDTH * Math.max(String(id).length, 2) / 2;
}

/**
 * The largest size of the symbols, at most 1, at which the boxes and their gaps fit an area.
 * @param {Bus[]} buses
 * @param {number} area
 */
export function sizeThatFits(buses, area) {
  const widths = buses.reduce((sum, bus) => sum + 2 * compactHalfWidth(bus) + GAP, 0);
  return Math.min(Math.sqrt(area / (widths * (2 * COMPACT_HALF_HEIGHT + GAP))), 1);
}

/**
 * Pushes two points apart along the line between them. Says whether they were too close.
 * @param {Point} first
 * @param {Point} second
 * @param {Point} room that they need, in either direction
 */
function separate(first, second, room) {
  const [dx, dy] = [second.x - first.x || 1, second.y - first.y];
  const share = Math.max(Math.abs(dx) / room.x, Math.abs(dy) / room.y);
  if (share >= 1) {
    return false;
  }
  const push = (1 / share - 1) / 2;
  first.x -= push * dx;
  first.y -= push * dy;
  second.x += push * dx;
  second.y += push * dy;
  return true;
}

/**
 * @param {Point[]} points by bus, which are moved
 * @param {Bus[]} buses
 * @param {number} size of the symbols
 * @param {Point} corner of the picture, opposite the origin
 */
export function spread(points, buses, size, corner) {
  const halves = buses.map(bus => size * (compactHalfWidth(bus) + GAP / 2));
  const height = size * (2 * COMPACT_HALF_HEIGHT + GAP);
  for (let round = 0, isCrowded = true; round < ROUNDS && isCrowded; round++) {
    isCrowded = false;
    for (let i = 0; i < points.length; i++) {
      for (let j = 0; j < i; j++) {
        const room = {x: halves[i] + halves[j], y: height};
        isCrowded = separate(points[j], points[i], room) || isCrowded;
      }
    }
    points.forEach((point, i) => {
      point.x = Math.max(halves[i] + GAP, Math.min(corner.x - halves[i] - GAP, point.x));
      point.y = Math.max(height, Math.min(corner.y - height, point.y));
    });
  }
}
