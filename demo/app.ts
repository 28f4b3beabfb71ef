/** Holds the set-up, and keeps the address, the controls and the runs in step with it. */
import { Crowd } from './run/crowd.js';
import { type Machine, placed, surveyMachine } from './run/machine.js';
import { SCENES } from './scenes/index.js';
import type { Example, Scene } from './scenes/scene.js';
import { codeOf, jobOf, type Problem } from './setup/job.js';
import { readLink, writeLink } from './setup/link.js';
import { FieldError, LONGEST_TEXT, messageOf, MOST_SEED, type Setup } from './setup/setup.js';
import { Theatre } from './theatre.js';
import { Controls } from './ui/controls.js';
import { byId, setText } from './ui/dom.js';
import { Editors } from './ui/editors.js';
import { Menus } from './ui/menus.js';
import { offerSharing } from './ui/sharing.js';
import { acceptTables } from './ui/tables.js';

const USUAL = { seed: 1, iterations: 300, pace: 15, start: [], view: 'surface' } satisfies Partial<Setup>;
/** Browsers limit how often an address may change. */
const ADDRESS_MS = 300;
/** A device that is lost again this soon was probably lost to the run itself. */
const RELAPSE_MS = 10_000;

export class App {
  private setup!: Setup;
  /** What the lanes are running, which after a mistake in a field is not `setup`. */
  private staged: { setup: Setup; problem: Problem } | undefined;
  private mounted: Scene | undefined;
  private isFitted = false;
  private turn = Promise.resolve();
  private addressTimer: number | undefined;
  private lostAt = -Infinity;
  private readonly crowd: Crowd;
  private readonly editors = new Editors(byId('fields'), (texts) => this.change({ texts }));
  private readonly controls = new Controls(byId('controls'), (changes) => this.change(changes));
  private readonly menus = new Menus(SCENES, (scene, example) => this.choose(scene, example));
  private readonly theatre = new Theatre({
    ended: () => this.startAfresh(),
    measured: (frameRate) => this.fitPopulation(frameRate),
    fail: (error) => this.say(messageOf(error)),
  });

  constructor(private machine: Machine) {
    this.crowd = new Crowd(machine);
    this.watchDevice();
    offerSharing({
      link: () => new URL(writeLink(this.setup), location.href).href,
      code: () =>
        this.staged
          ? codeOf(jobOf(this.staged.problem, this.staged.setup, this.staged.setup.entrants[0]))
          : '',
      wgsl: () => this.theatre.lanes[0]?.player.shown?.wgsl ?? this.staged?.problem.wgsl ?? '',
    });
    acceptTables(
      (table) => this.fitTo(table),
      (message) => this.say(message),
    );
    addEventListener('hashchange', () => this.followLink());
    this.followLink();
  }

  private get scene(): Scene {
    return SCENES[this.setup.scene];
  }

  private followLink(): void {
    const [first] = Object.keys(SCENES);
    if (location.hash === '') return this.choose(first, SCENES[first].examples[0]);
    try {
      const linked = readLink(location.hash, SCENES);
      this.isFitted = false;
      this.open(linked);
      const moved = linked.entrants.find(
        ({ backend }, lane) => backend !== this.setup.entrants[lane].backend,
      );
      if (moved)
        this.say(
          `The link's back end, ${moved.backend}, can't run ${moved.method} here, so this run may differ from it.`,
        );
    } catch (error) {
      this.choose(first, SCENES[first].examples[0]);
      this.say(`${messageOf(error)} This is the opening scene instead.`);
    }
  }

  private choose(scene: string, { title: _, note: __, entrants, ...example }: Example): void {
    this.isFitted = example.population === undefined;
    const usual = SCENES[scene].needsRealGpu && this.machine.software ? 'wasm' : '';
    const filled = entrants.map(({ method, backend = usual, settings = {} }) => ({
      method,
      backend,
      settings,
    }));
    this.open({ scene, ...USUAL, population: this.fittedFor(scene), ...example, entrants: filled });
  }

  private fittedFor(scene: string): number {
    return Math.min(this.crowd.size, SCENES[scene].mostFitted?.(this.machine) ?? Infinity);
  }

  private fitTo(table: string): void {
    if (this.scene.kind !== 'fit') this.choose('fit', SCENES.fit.examples[0]);
    this.open({ ...this.setup, texts: { ...this.setup.texts, table } });
  }

  private open(setup: Setup, iteration = 0): void {
    this.say('');
    this.editors.show(SCENES[setup.scene].fields, setup.texts);
    this.adopt({ ...setup, entrants: setup.entrants.map((entrant) => placed(this.machine, entrant)) });
    this.restage(iteration);
  }

  private change(changes: Partial<Setup>): void {
    const wasStaged = this.staged?.setup === this.setup;
    this.say('');
    this.isFitted &&= changes.population === undefined;
    this.adopt({ ...this.setup, ...changes });
    if (changes.pace !== undefined && wasStaged) {
      this.staged!.setup = this.setup;
      this.theatre.setPace(changes.pace);
    } else this.restage(changes.view ? this.theatre.iteration : 0);
  }

  private adopt(setup: Setup): void {
    this.setup = setup;
    this.menus.show(setup);
    this.controls.show(this.scene, setup, this.machine);
    const { backend } = setup.entrants[0];
    const drawing = this.scene.hasLandscape ? ', drawing with WebGL2' : '';
    setText(byId('fallback'), this.machine.device ? '' : `No WebGPU here: running on ${backend}${drawing}.`);
    clearTimeout(this.addressTimer);
    this.addressTimer = window.setTimeout(
      () => history.replaceState(null, '', writeLink(this.setup)),
      ADDRESS_MS,
    );
  }

  /** Set-ups are staged one at a time, and one that has been replaced meanwhile is passed over. */
  private restage(iteration: number): void {
    const { setup } = this;
    const work = async (): Promise<void> => {
      if (setup !== this.setup) return;
      const { scene } = this;
      if (scene !== this.mounted) this.mount(scene);
      const tooLong = scene.fields.find(({ name }) => setup.texts[name].length > LONGEST_TEXT);
      if (tooLong)
        throw new FieldError(
          `A field holds up to ${LONGEST_TEXT.toLocaleString('en-US')} characters.`,
          tooLong.name,
        );
      const problem = this.posedAlready(setup) ?? (await this.pose(scene, setup));
      if (setup !== this.setup) return;
      this.editors.mark(undefined);
      await this.theatre.stage(problem, setup, iteration);
      this.staged = { setup, problem };
    };
    this.turn = this.turn
      .then(work)
      .catch((error: unknown) => {
        if (setup !== this.setup) return;
        if (error instanceof FieldError) this.editors.mark(error);
        else this.say(messageOf(error));
      })
      .finally(() => this.theatre.announce());
  }

  private pose(scene: Scene, setup: Setup): Promise<Problem> {
    this.theatre.announce('Compiling the problem…');
    return scene.pose(setup);
  }

  /** A problem follows from the texts and the start point, so no other control has it compiled again. */
  private posedAlready({ texts, start }: Setup): Problem | undefined {
    const { setup, problem } = this.staged ?? {};
    return setup?.texts === texts && setup.start === start ? problem : undefined;
  }

  private mount(scene: Scene): void {
    this.mounted = this.staged = undefined;
    this.theatre.mount(scene, {
      machine: this.machine,
      change: (changes) => {
        if (changes.texts) this.editors.show(scene.fields, changes.texts);
        this.change(changes);
      },
      lost: () => void this.recover(),
    });
    this.mounted = scene;
  }

  private startAfresh(): void {
    if (this.staged?.setup !== this.setup) return;
    this.adopt({ ...this.setup, seed: (this.setup.seed + 1) % (MOST_SEED + 1) });
    this.restage(0);
  }

  private fitPopulation(frameRate: number): void {
    const isFollowing = this.isFitted && this.scene.hasLandscape && this.staged?.setup === this.setup;
    if (!isFollowing || !this.crowd.adapt(frameRate)) return;
    this.adopt({ ...this.setup, population: this.fittedFor(this.setup.scene) });
    this.restage(0);
  }

  private watchDevice(): void {
    void this.machine.device?.lost.then(() => this.recover());
  }

  /** Opens a new device, and replays the run to where it was. */
  private async recover(): Promise<void> {
    const { iteration } = this.theatre;
    const isRelapse = performance.now() - this.lostAt < RELAPSE_MS;
    this.lostAt = performance.now();
    this.theatre.clear();
    this.machine = await surveyMachine();
    this.mounted = undefined;
    this.watchDevice();
    if (isRelapse)
      return this.say('The GPU was lost again. Choose a smaller population or a lighter problem to go on.');
    this.open(this.setup, iteration);
    this.say('The GPU was lost. The run has been replayed from its seed on a new device.');
  }

  private say(message: string): void {
    setText(byId('message'), message);
  }
}
