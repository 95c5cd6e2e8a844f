// Pans and zooms the diagram, by pointer, wheel and buttons.

import {byId} from './dom.js';
import {HEIGHT, WIDTH} from './layout.js';

const ZOOM_STEP = 1.5;
const MOST_ZOOM = 100;
const WHEEL_PIXELS_PER_STEP = 200;
const DRAG_AFTER_PIXELS = 4;

export class Viewport {
  /**
   * @param {HTMLElement} element
   * @param {(click: MouseEvent) => void} onClick
   * @param {() => void} onMove
   */
  constructor(element, onClick, onMove) {
    this.element = element;
    this.onMove = onMove;
    this.zoom = 1;
    this.centre = {x: WIDTH / 2, y: HEIGHT / 2};
    this.hasDragged = false;

    element.onpointerdown = down => this.beginDrag(down);
    element.onclick = click => {
      if (!this.hasDragged) {
        onClick(click);
      }
    };
    element.addEventListener('wheel', wheel => this.onWheel(wheel), {passive: false});
    byId('zoom-in').onclick = () => this.zoomBy(ZOOM_STEP);
    byId('zoom-out').onclick = () => this.zoomBy(1 / ZOOM_STEP);
    byId('zoom-fit').onclick = () => this.zoomBy(0);
  }

  /** Pixels for each unit of the layout. */
  scale() {
    const {width, height} = this.element.getBoundingClientRect();
    return this.zoom * Math.min(width / WIDTH, height / HEIGHT);
  }

  /**
   * Where the pointer is, in the layout.
   * @param {MouseEvent} event
   */
  pointAt(event) {
    const box = this.element.getBoundingClientRect();
    return {
      x: this.centre.x + (event.clientX - box.left - box.width / 2) / this.scale(),
      y: this.centre.y + (event.clientY - box.top - box.height / 2) / this.scale(),
    };
  }

  /** @returns {(point: Point) => Point} from the layout to the element's pixels */
  projection() {
    const {width, height} = this.element.getBoundingClientRect();
    const {centre} = this;
    const scale = this.scale();
    return ({x, y}) =>
      ({x: width / 2 + (x - centre.x) * scale, y: height / 2 + (y - centre.y) * scale});
  }

  /** @param {Point} centre */
  moveTo(centre) {
    const [width, height] = [WIDTH / this.zoom, HEIGHT / this.zoom];
    const left = Math.max(0, Math.min(WIDTH - width, centre.x - width / 2));
    const top = Math.max(0, Math.min(HEIGHT - height, centre.y - height / 2));
    this.centre = {x: left + width / 2, y: top + height / 2};
    this.element.setAttribute('viewBox', `${left} ${top} ${width} ${height}`);
    this.onMove();
  }

  /**
   * @param {number} factor
   * @param {Point} still the point that stays where it is
   */
  zoomBy(factor, still = this.centre) {
    const before = this.zoom;
    this.zoom = Math.max(1, Math.min(MOST_ZOOM, before * factor));
    this.moveTo({
      x: still.x + (this.centre.x - still.x) * before / this.zoom,
      y: still.y + (this.centre.y - still.y) * before / this.zoom,
    });
    this.element.classList.toggle('zoomed', this.zoom > 1);
  }

  /** @param {WheelEvent} wheel the page keeps it while it has somewhere to scroll to */
  onWheel(wheel) {
    if (!wheel.ctrlKey && document.documentElement.scrollHeight > innerHeight) {
      return;
    }
    wheel.preventDefault();
    this.zoomBy(ZOOM_STEP ** (-wheel.deltaY / WHEEL_PIXELS_PER_STEP), this.pointAt(wheel));
  }

  /** @param {PointerEvent} down */
  beginDrag(down) {
    const start = this.centre;
    const scale = this.scale();
    this.hasDragged = false;
    this.element.onpointermove = move => {
      const [dx, dy] = [move.clientX - down.clientX, move.clientY - down.clientY];
      if (move.buttons === 0) {
        this.element.onpointermove = null;
      } else if (this.hasDragged || Math.hypot(dx, dy) > DRAG_AFTER_PIXELS) {
        this.hasDragged = true;
        this.moveTo({x: start.x - dx / scale, y: start.y - dy / scale});
      }
    };
  }
}
