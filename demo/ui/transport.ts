/** Play, pause, step and scrub, by button and by key. */
import { byId } from './dom.js';

export interface Playback {
  toggle(): void;
  seek(iteration: number): void;
  step(by: number): void;
}

export class Transport {
  private readonly play = byId('play');
  private readonly scrubber = byId<HTMLInputElement>('scrubber');
  private isHeld = false;

  constructor(playback: Playback) {
    const { play, scrubber } = this;
    const keys: Record<string, () => void> = {
      ' ': playback.toggle,
      ',': () => playback.step(-1),
      '.': () => playback.step(1),
    };
    play.onclick = keys[' '];
    byId('back').onclick = keys[','];
    byId('forward').onclick = keys['.'];
    scrubber.oninput = () => playback.seek(scrubber.valueAsNumber);
    scrubber.onpointerdown = () => (this.isHeld = true);
    addEventListener('pointerup', () => (this.isHeld = false));
    addEventListener('keydown', (event) => {
      const isTaken = (event.target as Element).closest(
        'button, select, input:not([type=range]), [contenteditable], dialog',
      );
      if (isTaken || !(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  show(isPlaying: boolean, iteration: number, iterations: number): void {
    this.play.ariaLabel = isPlaying ? 'Pause' : 'Play';
    this.scrubber.max = String(iterations);
    if (!this.isHeld) this.scrubber.valueAsNumber = iteration;
  }
}
