/**
 * For discrete variables among reals: searches the discrete ones, and for each setting of them solves for the
 * reals with a local method. Few settings are all tried; among many it makes an iterated local search. Only
 * `auto` uses it.
 */
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import { beats, type Candidate, outranks } from '../../problem/score.js';
import { centreOf, clamp, subspace } from '../../problem/space.js';
import { below, subkey } from '../../random.js';
import type { SequentialMethod, SequentialSetup } from '../method.js';
import { randomPoint } from '../population/start.js';
import { narrowed, widened } from '../sequential/subset.js';

/** Up to this many settings are all tried. */
const MOST_ENUMERATED = 300;
/** The iterations of the local method for one setting. */
const LOCAL_ITERATIONS = 200;
/** A search ends after this many kicks in a row that lead to nothing better. */
const MOST_IDLE_KICKS = 4;
/** Of the moves of two variables at once, this many a variable are tried at a local minimum. */
const PAIRS = 4;

/** `local` is the method for the reals, with `settings` as its own. */
export function mixedInteger(local: SequentialMethod): SequentialMethod {
  return {
    name: 'mixed-integer',
    family: 'sequential',
    local: false,
    kinds: ['real', 'integer', 'choice'],
    settings: local.settings,
    wantsDerivatives: local.wantsDerivatives,
    defaults: (space, settings) => ({ ...local.defaults(space, settings), maxIterations: Infinity }),
    search: (setup) => new MixedSearch(local, setup).run(),
  };
}

class MixedSearch {
  private readonly reals: number[] = [];
  private readonly discrete: number[] = [];
  /** The settings that have been solved. */
  private readonly solved = new Map<string, Candidate>();
  private draws = 0;

  constructor(
    private readonly local: SequentialMethod,
    private readonly setup: SequentialSetup<unknown>,
  ) {
    setup.space.kinds.forEach((kind, d) => (kind === 'real' ? this.reals : this.discrete).push(d));
  }

  *run(): Steps<'converged'> {
    const { space, starts } = this.setup;
    const start = (starts[0] ?? centreOf(space)).slice();
    for (const d of this.discrete) start[d] = this.within(d, Math.round(start[d]));
    const total = this.discrete.reduce((product, d) => product * this.levels(d), 1);
    if (total <= MOST_ENUMERATED) yield* this.enumerate(start, total);
    else yield* this.kickAndDescend(start);
    return 'converged';
  }

  private *enumerate(start: Float64Array, total: number): Steps<void> {
    const { lower } = this.setup.space;
    for (let index = 0; index < total; index++) {
      const genes = start.slice();
      let rest = index;
      for (const d of this.discrete) {
        const [first, levels] = [Math.ceil(lower[d]), this.levels(d)];
        genes[d] = first + ((start[d] - first + rest) % levels);
        rest = Math.floor(rest / levels);
      }
      yield* this.solve(genes);
    }
  }

  private *kickAndDescend(start: Float64Array): Steps<void> {
    const { space, key } = this.setup;
    let best = yield* this.descend(yield* this.solve(start));
    for (let idle = 0; idle < MOST_IDLE_KICKS; idle++) {
      const genes = best.genes.slice();
      const random = randomPoint(space, subkey(key, this.draws++), genes.slice());
      for (let kicks = 2 + idle; kicks > 0; kicks--) {
        const d = this.anyDiscrete();
        genes[d] = this.within(d, Math.round(random[d]));
      }
      const found = yield* this.descend(yield* this.solve(genes));
      if (outranks(found, best)) [best, idle] = [found, -1];
    }
  }

  /** Takes the first better neighbour, and goes on that way with doubling steps. */
  private *descend(start: Candidate): Steps<Candidate> {
    let here = start;
    for (let before; before !== here;) {
      before = here;
      for (const move of this.moves(() => here === before)) {
        for (let length = 1; ; length *= 2) {
          const genes = here.genes.slice();
          for (const [d, step] of move) genes[d] = this.stepped(d, genes[d], step * length);
          const there = yield* this.solve(genes);
          if (!outranks(there, here)) break;
          here = there;
        }
      }
    }
    return here;
  }

  /** Each is a list of genes with their steps. Pairs come only while single steps gain nothing. */
  private *moves(isStuck: () => boolean): Generator<[number, number][]> {
    for (const d of this.discrete) {
      const isChoice = this.setup.space.kinds[d] === 'choice';
      for (const step of isChoice ? Array.from({ length: this.levels(d) - 1 }, (_, k) => k + 1) : [-1, 1])
        yield [[d, step]];
    }
    for (let left = PAIRS * this.discrete.length; left > 0 && isStuck(); left--)
      yield [0, 1].map(() => [this.anyDiscrete(), 2 * this.below(2) - 1]);
  }

  /** The best point with the discrete genes of `base`, from its real ones. */
  private *solve(base: Float64Array): Steps<Candidate> {
    const { setup, reals, solved } = this;
    const name = this.discrete.map((d) => base[d]).join();
    if (solved.has(name)) return solved.get(name)!;
    const best = { genes: base.slice(), value: Infinity, violation: Infinity };
    const search = this.local.search({
      ...setup,
      space: subspace(setup.space, reals),
      starts: [Float64Array.from(reals, (d) => base[d])],
      derivatives: setup.derivatives && narrowed(setup.derivatives, base, reals),
      report: { warnings: [] },
    });
    let iterations = 0;
    for (const batch of widened(search, base, reals)) {
      if (batch === END_OF_ITERATION) {
        if (++iterations > LOCAL_ITERATIONS) break;
        continue;
      }
      yield batch;
      for (let i = 0; i < batch.count; i++) {
        if (!beats(batch.values[i], batch.violations[i], best.value, best.violation)) continue;
        [best.value, best.violation] = [batch.values[i], batch.violations[i]];
        best.genes.set(batch.points.subarray(i * base.length, (i + 1) * base.length));
      }
    }
    yield END_OF_ITERATION;
    solved.set(name, best);
    return best;
  }

  /** Choices have no order, and a bit has one other value, so their steps go round. */
  private stepped(d: number, gene: number, step: number): number {
    const { kinds, lower } = this.setup.space;
    const [first, levels] = [Math.ceil(lower[d]), this.levels(d)];
    if (kinds[d] !== 'choice' && levels > 2) return this.within(d, gene + step);
    return first + ((((gene - first + step) % levels) + levels) % levels);
  }

  private within(d: number, gene: number): number {
    const { lower, upper } = this.setup.space;
    return clamp(gene, Math.ceil(lower[d]), Math.floor(upper[d]));
  }

  private levels(d: number): number {
    const { lower, upper } = this.setup.space;
    return Math.round(upper[d] - lower[d]);
  }

  private anyDiscrete(): number {
    return this.discrete[this.below(this.discrete.length)];
  }

  private below(count: number): number {
    return below(this.setup.key, this.draws++, count);
  }
}
