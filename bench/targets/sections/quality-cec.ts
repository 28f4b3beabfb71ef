/** The default call on the 24 problems of CEC 2006, by the suite's rules. Prints a Markdown table. */
import { minimize } from 'swarmopt';
import { optionsOf, PROBLEMS } from '../cec2006/index.js';
import { atLeast, median } from '../measure.js';

const SEEDS = 10;
const LEAST_SUCCESSES = 9;

export async function run(): Promise<void> {
  console.log('  | Problem | Seeds that succeed | Median evaluations | Median seconds |');
  console.log('  | --- | --- | --- | --- |');
  let solved = 0;
  for (const [name, problem] of PROBLEMS) {
    const options = optionsOf(problem);
    const successes = [];
    // A problem that has already failed too often is not worth its remaining seeds.
    let seed = 0;
    while (seed < SEEDS && seed - successes.length <= SEEDS - LEAST_SUCCESSES) {
      const result = await minimize(problem.objective, { ...options, seed: ++seed });
      if (result.feasible && result.value <= options.target) successes.push(result);
    }
    if (successes.length >= LEAST_SUCCESSES) solved++;
    const evaluations = Math.round(median(successes.map((result) => result.evaluations)));
    const seconds = median(successes.map((result) => result.seconds));
    const cost =
      successes.length > 0 ? `${evaluations.toLocaleString('en-US')} | ${seconds.toPrecision(2)}` : ' | ';
    console.log(`  | ${name} | ${successes.length} of ${seed} | ${cost} |`);
  }
  atLeast(`problems solved in at least ${LEAST_SUCCESSES} of ${SEEDS} seeds`, solved, 21);
}
