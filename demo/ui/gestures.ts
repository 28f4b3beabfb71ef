/** Moves a camera by mouse, touch and keyboard. */
import type { Place } from './sketch.js';

export interface Steerable {
  /** In pixels. `slides` is true while Shift is held. */
  drag(by: Place, slides: boolean): void;
  magnify(factor: number, about?: Place): void;
  reset(): void;
}

/** A press that moves no further than this many pixels is a click. */
const CLICK_SLACK = 5;

const ARROWS: Record<string, Place> = {
  ArrowLeft: [30, 0],
  ArrowRight: [-30, 0],
  ArrowUp: [0, 30],
  ArrowDown: [0, -30],
};
const ZOOMS: Record<string, number> = { '+': 1.25, '=': 1.25, '-': 0.8 };

export function steer(
  surface: HTMLElement,
  camera: Steerable,
  { moved, picked }: { moved(): void; picked?(place: Place): void },
): void {
  const pointers = new Map<number, Place>();
  let travelled = 0;

  function placeOf({ clientX, clientY }: MouseEvent): Place {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
  const between = (a: Place, b: Place): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    if (!from) return;
    pointers.set(event.pointerId, to);
    travelled += between(from, to);
    if (travelled <= CLICK_SLACK) return;
    const other = [...pointers.values()].find((place) => place !== to);
    if (other) camera.magnify(between(to, other) / Math.max(between(from, other), 1), other);
    else camera.drag([to[0] - from[0], to[1] - from[1]], event.shiftKey);
    moved();
  };
  surface.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled <= CLICK_SLACK && event.button === 0)
      picked?.(placeOf(event));
  };
  surface.onpointercancel = ({ pointerId }) => void pointers.delete(pointerId);

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    camera.magnify(Math.exp(-pixels / 500), placeOf(event));
    moved();
  }
  surface.addEventListener('wheel', onWheel, { passive: false });

  surface.tabIndex = 0;
  surface.onkeydown = (event) => {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    if (key in ARROWS) camera.drag(ARROWS[key], shiftKey);
    else if (key in ZOOMS) camera.magnify(ZOOMS[key]);
    else if (key === '0') camera.reset();
    else if (key === 'Enter') picked?.([surface.clientWidth / 2, surface.clientHeight / 2]);
    else return;
    event.preventDefault();
    moved();
  };
}
