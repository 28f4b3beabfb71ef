/** The tabs of the scenes, and the examples of the one in use. */
import type { Example, Scene } from '../scenes/scene.js';
import type { Setup } from '../setup/setup.js';
import { byId, element, setText } from './dom.js';

function button(title: string, onClick: () => void): HTMLElement {
  return Object.assign(element('button', '', title), { onclick: onClick });
}

function isShowing({ texts, entrants }: Example, setup: Setup): boolean {
  return (
    Object.entries(texts).every(([name, text]) => setup.texts[name] === text) &&
    entrants.every(({ method }, lane) => setup.entrants[lane].method === method)
  );
}

export class Menus {
  private readonly tabs: Map<string, HTMLElement>;
  private chips: HTMLElement[] = [];
  private scene: Scene | undefined;

  constructor(
    private readonly scenes: Record<string, Scene>,
    private readonly choose: (scene: string, example: Example) => void,
  ) {
    this.tabs = new Map(
      Object.entries(scenes).map(([name, { title, examples }]) => [
        name,
        button(title, () => choose(name, examples[0])),
      ]),
    );
    byId('scenes').prepend(...this.tabs.values());
  }

  show(setup: Setup): void {
    const scene = this.scenes[setup.scene];
    if (scene !== this.scene) {
      this.scene = scene;
      this.chips = scene.examples.map((example) =>
        button(example.title, () => this.choose(setup.scene, example)),
      );
      byId('examples').replaceChildren(...this.chips);
      setText(byId('help'), scene.help);
      byId('show-wgsl').hidden = scene.kind === 'fit' || scene.kind === 'front';
      byId('open-table').hidden = scene.kind !== 'fit';
      for (const [name, tab] of this.tabs) tab.ariaCurrent = name === setup.scene ? 'page' : null;
    }
    const showing = scene.examples.findIndex((example) => isShowing(example, setup));
    this.chips.forEach((chip, i) => (chip.ariaPressed = String(i === showing)));
    setText(
      byId('note'),
      scene.examples[showing]?.note ??
        'Your own set-up. The address holds all of it, so a link repeats this run.',
    );
  }
}
