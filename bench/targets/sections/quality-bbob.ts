/** `auto` on the 24 BBOB functions in 10 dimensions, beside three entrants of 2009. Prints a Markdown table. */
import { attempt, type Outcome, published, WITHOUT_DATA } from '../bbob.js';
import { atLeast } from '../measure.js';

const TRIALS = { method: 'auto', dimensions: 10, trials: 5, maxEvaluations: 1_000_000 };
/** By their names in the data. */
const ENTRANTS = { 'BIPOP-CMA-ES': 'BIPOP-CMA-ES', NELDER: 'Nelder-Mead', PSO: 'PSO' };

const whole = (value: number): string => Math.round(value).toLocaleString('en-US');
const printRow = (...cells: (string | number)[]): void => console.log(`  | ${cells.join(' | ')} |`);

function cell({ successes, trials, expected }: Outcome): string {
  return successes > 0 ? `${successes}/${trials}, ${whole(expected)}` : `0/${trials}`;
}

function solved(outcomes: Map<number, Outcome>): number {
  return [...outcomes.values()].filter(({ successes }) => successes > 0).length;
}

function budgets(outcomes: Map<number, Outcome>): string {
  const spent = [...outcomes.values()].flatMap(({ budget }) => budget ?? []);
  const [least, most] = [Math.min(...spent), Math.max(...spent)].map((budget) => (budget / 1e6).toFixed(1));
  return `${least === most ? least : `${least} to ${most}`} million`;
}

export async function run(): Promise<void> {
  const entrants = Object.entries(ENTRANTS)
    .map(([key, name]) => ({ name, outcomes: published(key, TRIALS.dimensions) }))
    .filter(({ outcomes }) => outcomes.size > 0);
  console.log('  Trials that reached f_opt + 1e-8, and the evaluations for each success');
  printRow('Function', '`auto`', ...entrants.map(({ name }) => name));
  printRow('---', '---', ...entrants.map(() => '---'));
  const ours = new Map<number, Outcome>();
  for (let fn = 1; fn <= 24; fn++) {
    ours.set(fn, { ...(await attempt(fn, TRIALS)), budget: TRIALS.maxEvaluations });
    printRow(`f${fn}`, cell(ours.get(fn)!), ...entrants.map(({ outcomes }) => cell(outcomes.get(fn)!)));
  }
  const columns = [ours, ...entrants.map(({ outcomes }) => outcomes)];
  printRow('Functions solved', ...columns.map(solved));
  printRow('Evaluations of a failed trial', ...columns.map(budgets));
  atLeast('functions solved at least once', solved(ours), 21);
  if (entrants.length === 0) console.log(`  ${WITHOUT_DATA}`);
}
