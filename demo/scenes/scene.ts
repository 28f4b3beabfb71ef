/** What a scene is: fields to type in, examples, a way from their text to a problem, and a picture of a run. */
import type { Machine } from '../run/machine.js';
import type { Snapshot } from '../run/session.js';
import type { Problem } from '../setup/job.js';
import type { Kind } from '../setup/methods.js';
import type { Entrant, Setup } from '../setup/setup.js';

export interface Field {
  name: string;
  label: string;
  /** Shown while it is empty. */
  hint?: string;
  /** It holds no code, so it is neither coloured nor wrapped. */
  isData?: boolean;
  /** With these it is a menu. */
  choices?: readonly string[];
}

/** Without a population it gets the one fitted to the device, and without a back end the fastest. */
export interface Example extends Partial<Omit<Setup, 'scene' | 'entrants'>> {
  title: string;
  note: string;
  texts: Setup['texts'];
  entrants: (Partial<Entrant> & { method: string })[];
}

export interface Stage {
  machine: Machine;
  /** Changes the set-up, as the controls do. */
  change(changes: Partial<Setup>): void;
  /** The view can no longer draw, and needs to be made again. */
  lost(): void;
}

export interface View<Posed extends Problem = Problem> {
  element: HTMLElement;
  /** False while the GPU is still at work on the last frame. */
  readonly isReady: boolean;
  /** Comes before the first snapshot of each run, and when only the view of it changes. */
  pose(problem: Posed, setup: Setup, entrant: Entrant): Promise<void>;
  show(snapshot: Snapshot, isJump: boolean): void;
  /** Called once a frame. `phase` goes from 0 at the snapshot before to 1 at the one shown. */
  draw(phase: number): void;
  dispose(): void;
}

export interface Scene<Posed extends Problem = Problem> {
  title: string;
  /** How many runs it shows side by side. */
  lanes: number;
  kind: Kind;
  /** The largest population that it takes by itself. */
  mostFitted?(machine: Machine): number;
  /** Its examples run on `wasm` where the CPU would only imitate a GPU, which is too slow for them. */
  needsRealGpu?: boolean;
  /** The most that a visitor may ask for, where that is less than a link can hold. */
  limits?: Partial<Pick<Setup, 'population' | 'iterations'>>;
  /** The methods in its menu. Default: all that suit its kind. */
  methods?: readonly string[];
  /** What its main figure is, where that is not the best value with its point. */
  valueLabel?: string;
  /** An ended run stays on show, and is not followed by one from the next seed. */
  keepsResult?: boolean;
  /** Whether it can be seen as a surface and as a map, and takes a start point. */
  hasLandscape?: boolean;
  /** How to use the picture, in one line. */
  help: string;
  fields: readonly Field[];
  /** The first opens with the scene. */
  examples: readonly Example[];
  /** Throws a FieldError for text that it can't read. */
  pose(setup: Pick<Setup, 'texts' | 'start'>): Promise<Posed>;
  createView(stage: Stage): View<Posed>;
}
