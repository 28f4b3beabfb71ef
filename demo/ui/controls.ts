/** The lil-gui panel. Its menus come from what the machine offers, and its knobs from the chosen methods. */
import GUI, { type Controller } from 'lil-gui';
import { backendsFor, type Machine, placed } from '../run/machine.js';
import type { Scene } from '../scenes/scene.js';
import { knobsOf, traitsOf } from '../setup/methods.js';
import {
  type Entrant,
  MOST_ITERATIONS,
  MOST_MEMBERS,
  MOST_SEED,
  type Settings,
  type Setup,
} from '../setup/setup.js';
import { whole } from './format.js';

const POPULATIONS = Array.from({ length: Math.log2(MOST_MEMBERS) - 2 }, (_, i) => 2 ** (i + 3));
const PACES = [1, 2, 4, 8, 15, 30, 60, 300, 3000];

/** A menu of numbers, which also holds the one in use. */
function menuOf(values: number[], current: number, name: (value: number) => string): Record<string, number> {
  const all = [...new Set([...values, current])].sort((a, b) => a - b);
  // The space keeps an object from putting the keys that are plain integers first.
  return Object.fromEntries(all.map((value) => [`${name(value)} `, value]));
}

export class Controls {
  private gui: GUI | undefined;
  private shape = '';
  private setup!: Setup;
  /** Each controller, with the way to its value. */
  private bound: [Controller, (setup: Setup) => unknown][] = [];

  constructor(
    private readonly parent: HTMLElement,
    private readonly change: (changes: Partial<Setup>) => void,
  ) {}

  show(scene: Scene, setup: Setup, machine: Machine): void {
    this.setup = setup;
    const { entrants, population, pace } = setup;
    // Rebuilt only when its controls differ, so that a slider can be dragged while the run follows.
    const shape = JSON.stringify([
      setup.scene,
      machine.backends,
      [POPULATIONS.includes(population) || population, PACES.includes(pace) || pace],
      entrants.map(({ method, settings }) => [method, knobsOf(method, scene.kind, settings)]),
    ]);
    if (shape !== this.shape) this.build(scene, machine);
    this.shape = shape;
    for (const [controller, read] of this.bound) {
      Object.assign(controller.object, { value: read(setup) });
      controller.updateDisplay();
    }
  }

  private build(scene: Scene, machine: Machine): void {
    const { setup } = this;
    const focused = this.bound.findIndex(([{ domElement }]) => domElement.contains(document.activeElement));
    this.gui?.destroy();
    this.bound = [];
    const gui = (this.gui = new GUI({ container: this.parent, title: 'Controls' }));
    setup.entrants.forEach((_, lane) => {
      const title = scene.lanes === 1 ? 'Method' : ['First runner', 'Second runner'][lane];
      this.addEntrant(gui.addFolder(title), lane, scene, machine);
    });

    const run = gui.addFolder('Run');
    const add = (key: keyof Setup, ...limits: [object] | number[]): Controller =>
      this.add(
        run,
        key,
        (now) => now[key],
        (value) => this.change({ [key]: value }),
        limits,
      );
    const { population = MOST_MEMBERS, iterations = MOST_ITERATIONS } = scene.limits ?? {};
    const populations = POPULATIONS.filter((size) => size <= population);
    if (setup.entrants.some(({ method }) => !traitsOf(method).sequential))
      add('population', menuOf(populations, setup.population, whole));
    // Not sliders, as lil-gui would make of numbers with two limits.
    const numbers = [
      ['seed', 0, MOST_SEED],
      ['iterations', 1, iterations],
    ] as const;
    for (const [key, least, most] of numbers.slice(0, scene.kind === 'fit' ? 1 : 2))
      add(key)
        .min(least)
        .step(1)
        .onChange((value: number) => this.change({ [key]: Math.min(value, most) }));
    add(
      'pace',
      menuOf([0, ...PACES], setup.pace, (pace) => (pace > 0 ? `${whole(pace)} a second` : 'flat out')),
    );
    if (scene.hasLandscape) {
      add('view', ['surface', 'map']);
      run.add({ clear: () => this.change({ start: [] }) }, 'clear').name('Clear the start point');
    }
    this.bound[focused]?.[0].domElement.querySelector<HTMLElement>('select, input')?.focus();
  }

  private addEntrant(folder: GUI, lane: number, { kind, methods: own }: Scene, machine: Machine): void {
    const entrantOf = ({ entrants }: Setup): Entrant => entrants[lane];
    const { method, settings } = entrantOf(this.setup);
    const replace = (changes: Partial<Entrant>): void =>
      this.change({
        entrants: this.setup.entrants.with(lane, placed(machine, { ...entrantOf(this.setup), ...changes })),
      });

    const methods =
      own ?? machine.backends.at(-1)!.methods.filter((name) => kind === 'real' || traitsOf(name).orders);
    if (kind !== 'fit')
      this.add(
        folder,
        'method',
        () => method,
        (name) => replace({ method: name, settings: {} }),
        [methods],
      );
    this.add(
      folder,
      'back end',
      (now) => entrantOf(now).backend,
      (backend) => replace({ backend }),
      [backendsFor(machine, method)],
    );

    const set = (name: string, value: Settings[string]): void => {
      const wanted = { ...entrantOf(this.setup).settings, [name]: value };
      const apply = new Set(knobsOf(method, kind, wanted).map(([key]) => key));
      const isKept = ([key]: [string, unknown]): boolean => apply.has(key) || !traitsOf(method).knobs?.[key];
      replace({ settings: Object.fromEntries(Object.entries(wanted).filter(isKept)) });
    };
    for (const [name, { usual, range = [], choices }] of knobsOf(method, kind, settings)) {
      const read = (now: Setup): Settings[string] => {
        const value = entrantOf(now).settings[name];
        return typeof value === typeof usual ? value : usual;
      };
      this.add(folder, name, read, (value) => set(name, value), choices ? [choices] : [...range]);
    }
  }

  private add<Value>(
    folder: GUI,
    label: string,
    read: (setup: Setup) => Value,
    write: (value: Value) => void,
    limits: [object] | number[],
  ): Controller {
    const holder: { value: unknown } = { value: read(this.setup) };
    const controller = folder
      .add(holder, 'value', ...(limits as number[]))
      .name(label)
      .onChange(write);
    this.bound.push([controller, read]);
    return controller;
  }
}
