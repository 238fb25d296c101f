// Draws the gateway's own z/x/y tiles.

import { tileSize } from "./view.js";

/** How many images are remembered, and the most that one frame asks for. */
const maxCached = 500;
const maxInView = 200;

export class Tiles {
  /** @type {Map<string, HTMLImageElement>} in the order last used */
  #images = new Map();

  /**
   * @param {number[]} levels the zoom levels that have tiles, ascending
   * @param {() => void} onLoad
   */
  constructor(levels, onLoad) {
    this.levels = levels;
    this.onLoad = onLoad;
  }

  /**
   * Draws the level that suits the zoom over the coarser ones, stretched. They
   * show through while it loads and wherever it has no tile.
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./view.js").View} view
   */
  draw(pen, view) {
    const suited = Math.max(Math.round(view.zoom), this.levels[0]);
    for (const level of this.levels.filter((z) => z <= suited)) {
      this.#drawLevel(pen, view, level);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./view.js").View} view
   * @param {number} level
   */
  #drawLevel(pen, view, level) {
    const across = 2 ** level;
    const size = view.scale / across;
    if ((view.width / size) * (view.height / size) > maxInView || size < tileSize / 8) {
      return;
    }
    const { left, top, right, bottom } = view.box;
    for (const x of indexes(left, right, across)) {
      for (const y of indexes(top, bottom, across)) {
        const image = this.#image(`${level}/${x}/${y}`);
        const corner = view.toScreen({ x: x / across, y: y / across });
        if (image.complete && image.naturalWidth > 0) {
          pen.drawImage(image, Math.floor(corner.x), Math.floor(corner.y), Math.ceil(size), Math.ceil(size));
        }
      }
    }
  }

  /** @param {string} name */
  #image(name) {
    const image =
      this.#images.get(name) ?? Object.assign(new Image(), { onload: this.onLoad, src: `/api/v1/map/tiles/${name}` });
    this.#images.delete(name);
    this.#images.set(name, image);
    if (this.#images.size > maxCached) {
      const [oldest] = this.#images.keys();
      this.#images.delete(oldest);
    }
    return image;
  }
}

/**
 * The columns or rows that cover a stretch of the world.
 * @param {number} from
 * @param {number} to
 * @param {number} across
 */
function indexes(from, to, across) {
  const first = Math.max(0, Math.floor(from * across));
  const last = Math.min(across - 1, Math.floor(to * across));
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}
