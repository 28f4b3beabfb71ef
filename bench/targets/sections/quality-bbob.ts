/** `auto` on the 24 BBOB functions in 10 dimensions as black boxes, beside the entrants of 2009. Prints a Markdown table. */
import { attempt, type Outcome, published, WITHOUT_DATA } from '../bbob.js';
import { atLeast, atMost } from '../measure.js';

const TRIALS = { method: 'auto', dimensions: 10, trials: 5, maxEvaluations: 2_000_000 };

const whole = (value: number): string => Math.round(value).toLocaleString('en-US');
const printRow = (...cells: (string | number)[]): void => console.log(`  | ${cells.join(' | ')} |`);

function cell({ successes, trials, expected }: Outcome): string {
  return successes > 0 ? `${successes}/${trials}, ${whole(expected)}` : `0/${trials}`;
}

export async function run(): Promise<void> {
  const [best, bipop] = [undefined, 'BIPOP-CMA-ES'].map((name) => published(name, TRIALS.dimensions));
  console.log('  Trials that reached f_opt + 1e-8, and the evaluations for each success');
  printRow('Function', '`auto`', 'Best of 2009', 'BIPOP-CMA-ES');
  printRow('---', '---', '---', '---');
  const ratios: number[] = [];
  for (let fn = 1; fn <= 24; fn++) {
    const ours = await attempt(fn, TRIALS);
    printRow(
      `f${fn}`,
      cell(ours),
      ...[best, bipop].map((outcomes) => (outcomes.has(fn) ? cell(outcomes.get(fn)!) : '')),
    );
    if (ours.successes > 0) ratios.push(ours.expected / (best.get(fn)?.expected ?? NaN));
  }
  atLeast('functions solved at least once', ratios.length, 23);
  if (best.size === 0) return console.log(`  ${WITHOUT_DATA}`);
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  atMost("evaluations ÷ the best entrant's, geometric mean of those solved", mean, 2.5);
}
