/** Many curves against a loop over ml-levenberg-marquardt, and how a fit's cost grows with its rows. */
import { execFileSync } from 'node:child_process';
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { fit } from 'swarmopt';
import { atLeast, atMost, median, PEAK_BYTES, race, show } from '../measure.js';

const POINTS = 32;
const NOISE = 0.05;
const MODEL = 'y = a*exp(-k*t) + c';

const decay =
  ([a, k, c]: number[]) =>
  (t: number): number =>
    a * Math.exp(-k * t) + c;
const decaySlopes =
  ([a, k]: number[]) =>
  (t: number): number[] => [Math.exp(-k * t), -a * t * Math.exp(-k * t), 1];

/**
 * The peer at its best: exact slopes and a start in the middle of the true values. It has no test of convergence,
 * and by default makes 100 iterations; it is also timed with fewer, if as many of its fits are right.
 */
const PEER = { initialValues: [5, 1, 0], jacobianFunction: decaySlopes };
const PEER_ITERATIONS = [5, 10, 20, 50, 100];

interface Curve {
  x: number[];
  y: number[];
  truth: number[];
}

/** Park and Miller's generator. */
function randomStream(state: number): () => number {
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function curveOf(points: number, random: () => number): Curve {
  const truth = [1 + 9 * random(), 0.2 * 15 ** random(), 4 * random() - 2];
  const x = Array.from({ length: points }, (_, i) => (5 * i) / (points - 1));
  return { x, y: x.map((t) => decay(truth)(t) + NOISE * Math.sqrt(12) * (random() - 0.5)), truth };
}

function lossOf({ x, y }: Curve, parameters: number[]): number {
  return x.reduce((sum, t, i) => sum + (y[i] - decay(parameters)(t)) ** 2, 0);
}

export async function run(curves = 10_000, rows = 100_000): Promise<void> {
  await compareMany(curves);
  const [few, many] = [rows, 10 * rows].map(costOf);
  show(`a table of ${(10 * rows).toLocaleString('en-US')} rows, read and fitted`, many.seconds, 's');
  atMost('time for ten times the rows', many.seconds / few.seconds, 13);
  atMost('memory for ten times the rows', many.bytes / few.bytes, 13);
}

async function compareMany(total: number): Promise<void> {
  const random = randomStream(1);
  const curves = Array.from({ length: total }, () => curveOf(POINTS, random));
  const columns = {
    t: curves.flatMap(({ x }) => x),
    y: curves.flatMap(({ y }) => y),
    curve: curves.flatMap(({ x }, index) => x.map(() => index)),
  };
  const ours = async (): Promise<number[][]> =>
    (await fit(MODEL, columns, { by: 'curve' })).groups.map(({ parameters: { a, k, c } }) => [a, k, c]);
  const peer = (maxIterations: number): number[][] =>
    curves.map((curve) => levenbergMarquardt(curve, decay, { ...PEER, maxIterations }).parameterValues);

  // Right is within 0.01% of the least sum known: either side's, or the peer's from the true values.
  const [ourFits, peerFits] = [await ours(), peer(100)];
  const least = curves.map((curve, i) => {
    const informed = levenbergMarquardt(curve, decay, {
      ...PEER,
      initialValues: curve.truth,
      maxIterations: 10,
    });
    return Math.min(
      ...[ourFits[i], peerFits[i], informed.parameterValues].map((found) => lossOf(curve, found) || Infinity),
    );
  });
  const right = (fits: number[][]): number =>
    fits.filter((found, i) => lossOf(curves[i], found) <= 1.0001 * least[i]).length;
  const peerRight = right(peerFits);
  const fewest = PEER_ITERATIONS.find((iterations) => right(peer(iterations)) >= peerRight)!;

  const times = await race(
    {
      ours: async () => (await ours()).length,
      peer: () => peer(100).length,
      tuned: () => peer(fewest).length,
    },
    3,
  );
  show('fit with by, no start', times.ours / 1000, 'µs a curve');
  show('ml-levenberg-marquardt, its default 100 iterations', times.peer / 1000, 'µs a curve');
  show(`ml-levenberg-marquardt, cut to ${fewest} iterations`, times.tuned / 1000, 'µs a curve');
  atMost('fit ÷ ml-levenberg-marquardt', times.ours / times.peer, 1);
  show(`fit ÷ ml-levenberg-marquardt cut to ${fewest} iterations`, times.ours / times.tuned);
  atLeast(`curves right, of ${total.toLocaleString('en-US')}, against the peer's`, right(ourFits), peerRight);
}

/** Fits the table on standard input, after a small one that loads the code. */
const CHILD = `
  import { readFileSync } from 'node:fs';
  import { fit } from 'swarmopt';
  await fit('${MODEL}', 't,y\\n0,9\\n1,5\\n2,3\\n3,2.1');
  const [before, began] = [process.memoryUsage.rss(), performance.now()];
  await fit('${MODEL}', readFileSync(0));
  const seconds = (performance.now() - began) / 1000;
  console.log(JSON.stringify({ seconds, bytes: ${PEAK_BYTES} - before }));`;

/** Each in a process of its own, since a peak of memory can't be reset. */
function costOf(rows: number): { seconds: number; bytes: number } {
  const { x, y } = curveOf(rows, randomStream(2));
  const input = `t,y\n${x.map((t, i) => `${t.toFixed(7)},${y[i].toFixed(5)}`).join('\n')}`;
  const costs: ReturnType<typeof costOf>[] = Array.from({ length: 3 }, () =>
    JSON.parse(
      execFileSync(process.execPath, ['--input-type=module', '-e', CHILD], { input, encoding: 'utf8' }),
    ),
  );
  return {
    seconds: median(costs.map(({ seconds }) => seconds)),
    bytes: median(costs.map(({ bytes }) => bytes)),
  };
}
