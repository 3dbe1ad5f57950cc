// Which part of the floor the map shows: zooming, and dragging once zoomed.

const MARGIN_PX = 34;
const MAX_ZOOM = 24;
const DRAG_PX = 4;

export class Viewport {
  zoom = 1;

  /** `bounds` is [left, top, right, bottom] in the drawing's units. */
  constructor(element, bounds, onChange) {
    const [left, top, right, bottom] = bounds;
    Object.assign(this, { element, bounds, onChange });
    this.size = [Math.max(right - left, 1), Math.max(bottom - top, 1)];
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    element.style.aspectRatio = this.size[0] / (this.size[1] + this.size[0] * 0.055);
    new ResizeObserver(() => this.apply()).observe(element);
    element.addEventListener("pointerdown", (event) => this.drag(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** The drawing's units per pixel. */
  get scale() {
    const room = (pixels) => Math.max(pixels - 2 * MARGIN_PX, 1);
    const { clientWidth, clientHeight } = this.element;
    return Math.max(this.size[0] / room(clientWidth), this.size[1] / room(clientHeight)) / this.zoom;
  }

  /** Zooms about a point that is `offset` pixels from the middle. A factor of 0 shows the whole floor. */
  zoomBy(factor, offset = [0, 0]) {
    const before = this.scale;
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MAX_ZOOM);
    this.centre = this.centre.map((value, axis) => value + offset[axis] * (before - this.scale));
    this.apply();
  }

  wheel(event) {
    // A pinch arrives as Ctrl and the wheel. The plain wheel is left to scroll the page.
    if (!event.ctrlKey) return;
    event.preventDefault();
    const { x, y, width, height } = this.element.getBoundingClientRect();
    this.zoomBy(event.deltaY < 0 ? 1.15 : 1 / 1.15, [event.x - x - width / 2, event.y - y - height / 2]);
  }

  drag(start) {
    const from = this.centre;
    const ended = new AbortController();
    const move = (event) => {
      const shift = [event.x - start.x, event.y - start.y];
      if (Math.hypot(...shift) < DRAG_PX) return;
      this.element.setPointerCapture(event.pointerId);
      this.centre = from.map((value, axis) => value - shift[axis] * this.scale);
      this.apply();
    };
    addEventListener("pointermove", move, { signal: ended.signal });
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => ended.abort(), { signal: ended.signal });
  }

  apply() {
    this.centre = this.centre.map((value, axis) => {
      const inset = this.size[axis] / this.zoom / 2;
      return Math.min(
        Math.max(value, this.bounds[axis] + inset),
        this.bounds[axis] + this.size[axis] - inset,
      );
    });
    const [width, height] = [this.element.clientWidth * this.scale, this.element.clientHeight * this.scale];
    this.element.setAttribute(
      "viewBox",
      [this.centre[0] - width / 2, this.centre[1] - height / 2, width, height].join(" "),
    );
    this.element.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }
}
