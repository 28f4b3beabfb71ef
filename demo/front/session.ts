/** A call of `pareto` as a run that can be stepped. The call can't be paused, so it runs ahead and is recorded. */
import { compileObjective, pareto, type ParetoProgress } from 'swarmopt';
import { hypervolume } from 'swarmopt/functions';
import { extentOf } from '../fit/abscissa.js';
import { Recording } from '../run/recording.js';
import type { Front, Pair, Session, Snapshot } from '../run/session.js';
import type { Job, TradeOff } from '../setup/job.js';

const MOST_MEMBERS_SHOWN = 512;
/** The picture keeps so many earlier fronts in view, and so closes in as the front settles. */
const FRAMED_FRONTS = 12;

type Point = Record<string, number> | number[];
type Entry = Pick<Snapshot['progress'], 'value' | 'evaluations' | 'seconds' | 'adapter'> & { front: Front };

export function openFront({ options }: Job, { objectives, goals, size }: TradeOff): Session {
  const recording = new Recording<Entry>();
  const areaOf = areaMeter(goals);
  let members: Front['members'] = [];

  /** Only on `cpu` is an objective called for each member, which is the one way to see them. */
  async function watchedObjectives(): Promise<(point: Point) => Pair> {
    const { bounds, constraints } = options;
    const [first, second] = await Promise.all([
      compileObjective(objectives[0], { bounds, constraints }),
      compileObjective(objectives[1], { bounds }),
    ]);
    return (point) => {
      const x = Object.values(point);
      const { value, violation } = first.evaluate(x);
      const values: Pair = [value, second.evaluate(x).value];
      if (members.length < MOST_MEMBERS_SHOWN) members.push({ values, isFeasible: violation === 0 });
      return values;
    };
  }

  function onProgress({ front, evaluations, seconds, adapter }: ParetoProgress<Point>): void {
    const points = front.flatMap(({ x, values, violation }) =>
      violation === 0 ? { x: Object.values(x), values: values as Pair } : [],
    );
    const pairs = points.map(({ values }) => values);
    const recent = [
      points,
      ...recording.entries.slice(-FRAMED_FRONTS).map((entry) => entry.front.points),
    ].flat();
    const extents =
      recent.length > 0 ? [0, 1].map((k) => extentOf(recent.map(({ values }) => values[k]))) : [];
    recording.add({
      value: areaOf(pairs),
      evaluations,
      seconds,
      adapter,
      front: { points, members, extents },
    });
    members = [];
  }

  recording.start(async (signal) => {
    const given = options.backend === 'cpu' ? await watchedObjectives() : objectives;
    return (await pareto(given, { ...options, goals, size, signal, onProgress })).stop;
  });
  return {
    async advance(iterations) {
      const { entries, stop } = await recording.advance(iterations);
      const { front, ...figures } = entries.at(-1)!;
      const history = entries.map(({ value }, iteration) => ({ iteration, value }));
      const progress = { ...figures, x: [], feasible: true, iterations: entries.length - 1, stop, history };
      return { progress, front, workings: {} };
    },
    dispose: () => recording.abort(),
  };
}

/** Gives the area that a front dominates, up to the worst values on the first front that it was given. */
function areaMeter(goals: TradeOff['goals']): (front: Pair[]) => number {
  let corner: number[] | undefined;
  return (front) => {
    if (front.length === 0) return NaN;
    const costs = front.map((pair) => pair.map((value, k) => (goals[k] === 'max' ? -value : value)));
    corner ??= [0, 1].map((k) => Math.max(...costs.map((pair) => pair[k])));
    return hypervolume(costs, corner);
  };
}
