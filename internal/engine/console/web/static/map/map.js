// A map that needs nothing but the gateway. It fills its container.

import { get } from "../lib/api.js";
import { fill, h, messageOf, svg } from "../lib/dom.js";
import { loadStyle } from "../lib/page.js";
import { listen } from "./gestures.js";
import { paint } from "./ground.js";
import { draw, markersAt } from "./overlay.js";
import { drawScale } from "./scale.js";
import { fenceShape, placeShape, shapeOf } from "./shapes.js";
import { Tiles } from "./tiles.js";
import { View, boxOf, cornersOf, project, unproject } from "./view.js";

/** @typedef {import("./overlay.js").Marker} Marker */
/** @typedef {import("./view.js").LatLon} LatLon */
/** @typedef {import("./shapes.js").Shape} Shape */

const retryBaseAfter = 10000;
const instructions = "Map. Arrow keys pan, plus and minus zoom, Home shows everything, Enter picks the middle.";

/** @param {HTMLElement} container */
export function createMap(container) {
  return new TownMap(container);
}

class TownMap {
  #view = new View();
  /** @type {import("./ground.js").Ground & import("./overlay.js").Scene} */
  #scene = { shapes: [], fences: [], areas: [], markers: [], sketch: [] };
  /** @type {(place: LatLon, markers: Marker[]) => void} */
  #onClick = () => {};

  #canvas = h("canvas");
  #overlay = svg("svg");
  #scale = h("div", { class: "map-scale" });
  #problems = h("details", { class: "map-problems notice warn", hidden: true });
  #surface = h("div", { class: "map-surface", tabindex: 0, role: "application", "aria-label": instructions });
  #element = h("div", { class: "map" });

  #ended = new AbortController();
  #resizes = new ResizeObserver(() => this.#reframe());
  #themes = new MutationObserver(() => this.#repaint());
  #renderDue = false;
  #groundChanged = true;
  /** Until it has been moved, the map frames whatever it is given. */
  #steered = false;
  #needsFit = true;

  /** @param {HTMLElement} container */
  constructor(container) {
    fill(this.#surface, this.#canvas, this.#overlay);
    fill(this.#element, this.#surface, this.#buttons(), this.#scale, this.#problems);
    listen(this.#surface, {
      pan: (right, down) => this.#steer(() => this.#view.pan(right, down)),
      zoom: (levels, pivot) => this.#steer(() => this.#view.zoomBy(levels, pivot)),
      tap: (at) => this.#tap(at),
      fit: () => this.fit(),
    });
    const signal = this.#ended.signal;
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#repaint(), { signal });
    this.#themes.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    this.#resizes.observe(this.#surface);
    loadStyle("/static/map/map.css")?.then(() => signal.aborted || container.append(this.#element));
    this.#loadBase();
  }

  /** @param {{features: import("./shapes.js").Fence[]}} collection */
  setFences(collection) {
    this.#scene.fences = collection.features.map(fenceShape).filter((fence) => fence.rings.length > 0);
    this.#reframe();
  }

  /** @param {{name: string, rings: LatLon[][]}[]} areas temporary fences, which the map does not widen to fit */
  setAreas(areas) {
    const pairs = (/** @type {LatLon[]} */ ring) => ring.map(({ lat, lon }) => [lon, lat]);
    this.#scene.areas = areas.map(({ name, rings }) => shapeOf({ name, rings: rings.map(pairs) }));
    this.#redraw();
  }

  /** @param {Marker[]} markers the most important first */
  setMarkers(markers) {
    this.#needsFit ||= !this.#steered && markers.length > this.#scene.markers.length;
    this.#scene.markers = markers;
    this.#redraw();
  }

  /** @param {LatLon[]} corners of a fence that is being drawn */
  setSketch(corners) {
    this.#scene.sketch = corners;
    this.#redraw();
  }

  /** Shows all the fences and markers or, with none, the base map. */
  fit() {
    this.#needsFit = true;
    this.#redraw();
  }

  /** @param {LatLon} place is brought to the middle, if it is out of sight */
  reveal(place) {
    if (!this.#view.shows(this.#view.toScreen(project(place)))) {
      this.#steer(() => (this.#view.center = project(place)));
    }
  }

  /** @param {(place: LatLon, markers: Marker[]) => void} listener also gets the markers that were hit */
  onClick(listener) {
    this.#onClick = listener;
  }

  destroy() {
    this.#ended.abort();
    this.#resizes.disconnect();
    this.#themes.disconnect();
    this.#element.remove();
  }

  #buttons() {
    const zoom = (/** @type {number} */ levels) => () => this.#steer(() => this.#view.zoomBy(levels));
    return h(
      "div",
      { class: "map-buttons" },
      h("button", { type: "button", "aria-label": "Zoom in", onclick: zoom(1) }, "+"),
      h("button", { type: "button", "aria-label": "Zoom out", onclick: zoom(-1) }, "−"),
      h("button", { type: "button", "aria-label": "Fit everything", onclick: () => this.fit() }, "Fit"),
    );
  }

  async #loadBase() {
    if (this.#ended.signal.aborted) {
      return;
    }
    try {
      /** @type {{layers: {shapes: any[]}[], places: any[], tiles: {levels: number[]} | null, problems: string[]}} */
      const base = await get("/api/v1/map/base", this.#ended.signal);
      const shapes = base.layers.flatMap((layer) => layer.shapes.map(shapeOf));
      this.#scene.shapes = [...base.places.map(placeShape), ...shapes];
      this.#scene.tiles = base.tiles ? new Tiles(base.tiles.levels, () => this.#repaint()) : undefined;
      this.#report(base.problems);
      this.#reframe();
    } catch (error) {
      this.#report([messageOf(error)]);
      setTimeout(() => this.#loadBase(), retryBaseAfter);
    }
  }

  /** @param {string[]} problems */
  #report(problems) {
    const summary = h("summary", null, `Base map: ${problems.length} ${problems.length > 1 ? "problems" : "problem"}`);
    const items = problems.map((problem) => h("li", null, problem));
    fill(this.#problems, summary, h("ul", null, items));
    this.#problems.hidden = problems.length === 0;
  }

  #tap(at = this.#view.middle) {
    this.#steered = true;
    this.#onClick(unproject(this.#view.toWorld(at)), markersAt(this.#view, this.#scene.markers, at));
  }

  /** @param {() => unknown} move */
  #steer(move) {
    this.#steered = true;
    move();
    this.#repaint();
  }

  #reframe() {
    this.#needsFit ||= !this.#steered;
    this.#repaint();
  }

  #repaint() {
    this.#groundChanged = true;
    this.#redraw();
  }

  #redraw() {
    if (!this.#renderDue) {
      this.#renderDue = true;
      requestAnimationFrame(() => this.#render());
    }
  }

  #render() {
    const view = this.#view;
    this.#renderDue = false;
    view.width = this.#surface.clientWidth;
    view.height = this.#surface.clientHeight;
    if (view.width === 0 || view.height === 0) {
      return;
    }
    const extent = this.#needsFit ? extentOf(this.#scene) : [];
    if (extent.length > 0) {
      view.fit(boxOf(extent));
    }
    if (this.#groundChanged || this.#needsFit) {
      paint(this.#canvas, view, this.#scene);
      drawScale(this.#scale, view.metersPerPixel());
    }
    draw(this.#overlay, view, this.#scene);
    this.#groundChanged = false;
    this.#needsFit = false;
  }
}

/** @param {import("./ground.js").Ground & import("./overlay.js").Scene} scene */
function extentOf({ fences, markers, sketch, shapes }) {
  const corners = (/** @type {Shape[]} */ list) => list.flatMap((shape) => cornersOf(shape.box));
  const major = markers.filter((marker) => !marker.minor);
  const choices = [[...corners(fences), ...major.map(project), ...sketch.map(project)], markers.map(project)];
  return choices.find((extent) => extent.length > 0) ?? corners(shapes);
}
