// Turns the mouse, fingers and keys into moves of a view.

/** @typedef {import("./view.js").XY} XY */

/**
 * @typedef {object} Moves
 * @property {(right: number, down: number) => void} pan
 * @property {(levels: number, pivot?: XY) => void} zoom
 * @property {(at?: XY) => void} tap with no point, the middle of the map
 * @property {() => void} fit
 */

/** A press that wanders less than this many pixels is still a tap. */
const slop = 6;
const keyStep = 80;

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 */
export function listen(surface, moves) {
  listenToPointers(surface, moves);
  listenToWheel(surface, moves);
  listenToKeys(surface, moves);
}

/**
 * @param {HTMLElement} surface
 * @param {MouseEvent} event
 */
function pointOf(surface, event) {
  const { left, top } = surface.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/**
 * @param {XY} a
 * @param {XY} b
 */
export function apart(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 */
function listenToPointers(surface, moves) {
  /** @type {Map<number, XY>} */
  const pressed = new Map();
  let dragged = false;

  surface.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      dragged = pressed.size > 0;
      pressed.set(event.pointerId, pointOf(surface, event));
      surface.setPointerCapture(event.pointerId);
    }
  });

  surface.addEventListener("pointermove", (event) => {
    const from = pressed.get(event.pointerId);
    const to = pointOf(surface, event);
    if (!from || (!dragged && apart(from, to) < slop)) {
      return;
    }
    dragged = true;
    pressed.set(event.pointerId, to);
    const other = [...pressed.values()].find((point) => point !== to);
    if (other) {
      pinch(moves, from, to, other);
    } else {
      moves.pan(to.x - from.x, to.y - from.y);
    }
  });

  for (const ending of /** @type {const} */ (["pointerup", "pointercancel"])) {
    surface.addEventListener(ending, (event) => pressed.delete(event.pointerId));
  }

  surface.addEventListener("click", (event) => {
    if (!dragged) {
      moves.tap(pointOf(surface, event));
    }
  });
}

/**
 * @param {Moves} moves
 * @param {XY} from where one finger was
 * @param {XY} to where it is now
 * @param {XY} other the second finger
 */
function pinch(moves, from, to, other) {
  const between = { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 };
  moves.pan((to.x - from.x) / 2, (to.y - from.y) / 2);
  moves.zoom(Math.log2(Math.max(1, apart(to, other)) / Math.max(1, apart(from, other))), between);
}

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 */
function listenToWheel(surface, moves) {
  /** @param {WheelEvent} event */
  function turn(event) {
    event.preventDefault();
    const perLevel = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 200 : 6;
    moves.zoom(-event.deltaY / perLevel, pointOf(surface, event));
  }
  surface.addEventListener("wheel", turn, { passive: false });
}

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 */
function listenToKeys(surface, moves) {
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => moves.pan(keyStep, 0),
    ArrowRight: () => moves.pan(-keyStep, 0),
    ArrowUp: () => moves.pan(0, keyStep),
    ArrowDown: () => moves.pan(0, -keyStep),
    "+": () => moves.zoom(1),
    "=": () => moves.zoom(1),
    "-": () => moves.zoom(-1),
    Home: () => moves.fit(),
    Enter: () => moves.tap(),
  };
  surface.addEventListener("keydown", (event) => {
    if (event.key in keys && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      keys[event.key]();
    }
  });
}
