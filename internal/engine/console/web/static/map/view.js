// Web Mercator, and the part of it that is on the screen.

/** @typedef {{lat: number, lon: number}} LatLon */
/** @typedef {{x: number, y: number}} XY on the screen in pixels, or in the world from 0 to 1 */
/** @typedef {{left: number, top: number, right: number, bottom: number}} Box */

export const tileSize = 256;
const equator = 40075016.686; // metres
const maxLatitude = 85.051129;
const minZoom = 1;
const maxZoom = 20;
const radian = Math.PI / 180;

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
function clamp(value, least, most) {
  return Math.min(most, Math.max(least, value));
}

/**
 * @param {LatLon} place
 * @returns {XY}
 */
export function project({ lat, lon }) {
  const latitude = clamp(lat, -maxLatitude, maxLatitude) * radian;
  return { x: (lon + 180) / 360, y: 0.5 - Math.asinh(Math.tan(latitude)) / (2 * Math.PI) };
}

/**
 * @param {XY} world
 * @returns {LatLon}
 */
export function unproject({ x, y }) {
  return { lat: Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / radian, lon: x * 360 - 180 };
}

/** @param {number[][]} positions longitudes and latitudes, as in GeoJSON */
export function projectPath(positions) {
  return positions.map(([lon, lat]) => project({ lat, lon }));
}

/**
 * @param {XY[]} points
 * @returns {Box}
 */
export function boxOf(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y } of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

/** @param {Box} box */
export function cornersOf({ left, top, right, bottom }) {
  return [
    { x: left, y: top },
    { x: right, y: bottom },
  ];
}

/** @param {Box} box */
export function middleOf({ left, top, right, bottom }) {
  return { x: (left + right) / 2, y: (top + bottom) / 2 };
}

/**
 * @param {Box} a
 * @param {Box} b
 */
export function overlap(a, b) {
  return a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;
}

/**
 * The largest of 1, 2, 5, 10, 20 and so on, or their tenths, that is within a limit.
 * @param {number} limit
 */
export function roundDown(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((step) => step * power <= limit) ?? 1);
}

export class View {
  center = { x: 0.5, y: 0.5 };
  zoom = minZoom;
  width = 0;
  height = 0;

  /** The width of the whole world, in pixels. */
  get scale() {
    return tileSize * 2 ** this.zoom;
  }

  /** The part of the world that shows. */
  get box() {
    return boxOf([this.toWorld({ x: 0, y: 0 }), this.toWorld({ x: this.width, y: this.height })]);
  }

  get middle() {
    return { x: this.width / 2, y: this.height / 2 };
  }

  /** @param {XY} world */
  toScreen({ x, y }) {
    const scale = this.scale;
    return { x: (x - this.center.x) * scale + this.width / 2, y: (y - this.center.y) * scale + this.height / 2 };
  }

  /** @param {XY} screen */
  toWorld({ x, y }) {
    const scale = this.scale;
    return { x: (x - this.width / 2) / scale + this.center.x, y: (y - this.height / 2) / scale + this.center.y };
  }

  /** @param {XY} screen */
  shows({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  /** @param {number} lat */
  metersPerPixel(lat = unproject(this.center).lat) {
    return (equator * Math.cos(lat * radian)) / this.scale;
  }

  /**
   * Slides the map by so many pixels.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.center = {
      x: clamp(this.center.x - right / this.scale, 0, 1),
      y: clamp(this.center.y - down / this.scale, 0, 1),
    };
  }

  /**
   * @param {number} levels
   * @param {XY} pivot the point on the screen that stays still
   */
  zoomBy(levels, pivot = this.middle) {
    const world = this.toWorld(pivot);
    this.zoom = clamp(this.zoom + levels, minZoom, maxZoom);
    const moved = this.toScreen(world);
    this.pan(pivot.x - moved.x, pivot.y - moved.y);
  }

  /**
   * Shows all of a box with a margin, from no closer than a few streets.
   * @param {Box} box
   */
  fit(box) {
    const fill = 0.8;
    const closest = 16;
    const scale = fill * Math.min(this.width / (box.right - box.left), this.height / (box.bottom - box.top));
    this.zoom = clamp(Math.log2(scale / tileSize), minZoom, closest);
    this.center = middleOf(box);
  }
}
