/** A tab that is hidden meanwhile gets no frames. */
const PAINT_PATIENCE_MS = 250;

/** Waits for the page to be painted, so that the work that follows neither delays nor competes with that. */
export function painted(): Promise<void> {
  return new Promise((resolve) => {
    if (document.hidden) return resolve();
    setTimeout(resolve, PAINT_PATIENCE_MS);
    requestAnimationFrame(() => requestAnimationFrame(() => resolve()));
  });
}
