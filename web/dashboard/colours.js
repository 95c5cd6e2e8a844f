// The scale that buses are coloured by, and the colours of curves.

/** From far below zero, through zero, to far above. Blue against orange suits most eyes. */
const STOPS = [
  [37, 52, 148], [40, 125, 190], [120, 202, 210], [234, 238, 241],
  [252, 212, 128], [236, 138, 56], [158, 58, 22],
];
const SHADES = 40; // on each side; fewer shades mean fewer buses to repaint
const DARK_BELOW = 140;

export const GRADIENT = `linear-gradient(90deg, ${STOPS.map(stop => `rgb(${stop})`)})`;

const CURVES = [
  '#3b82e0', '#e8833a', '#2ca58d', '#d6527c', '#8d6be0', '#b59a1e', '#27aed1', '#a8683f',
  '#6aaa3a', '#7d8ba1', '#d45fd0', '#e05a47', '#5a6fc0', '#3f8f5f', '#c98fa0', '#8f8f4a',
];

/** @param {number} index */
export function curveColour(index) {
  return CURVES[index % CURVES.length];
}

/**
 * @param {number} share from -1 to 1
 * @returns {{fill: string, ink: string}} a colour, and one that can be read on it
 */
export function shade(share) {
  const level = Math.round(Math.max(-1, Math.min(1, share)) * SHADES) / SHADES;
  const position = (level + 1) / 2 * (STOPS.length - 1);
  const stop = Math.min(Math.floor(position), STOPS.length - 2);
  const [red, green, blue] = STOPS[stop].map((value, i) =>
    Math.round(value + (STOPS[stop + 1][i] - value) * (position - stop)));
  const brightness = 0.299 * red + 0.587 * green + 0.114 * blue;
  return {fill: `rgb(${red},${green},${blue})`, ink: brightness < DARK_BELOW ? '#fff' : '#17212d'};
}

/**
 * The next round number up, so that a scale stays still while its values wander.
 * @param {number} value
 */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 1.5, 2, 3, 5, 7].find(step => step * decade >= value) || 10);
}

/**
 * A canvas cannot use the style sheet's variables until they are resolved.
 * @param {string} name
 */
export function themeColour(name) {
  const probe = document.body.appendChild(document.createElement('i'));
  probe.style.color = `var(--${name})`;
  const {color} = getComputedStyle(probe);
  probe.remove();
  return color;
}
