import { fit } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { isCertified, readNist } from '../../bench/targets/nist.js';
import { expectNear } from './support.js';

const problems = readNist();
/** Hard ones that are quick. The benchmark's quality-nist section runs all 27. */
const UNSTARTED = [
  'Bennett5',
  'BoxBOD',
  'Eckerle4',
  'Lanczos3',
  'MGH09',
  'MGH10',
  'MGH17',
  'Rat43',
  'Thurber',
];

describe.skipIf(!process.env.SWARMOPT_REFERENCE_DATA)("NIST's regressions", () => {
  test('all are read', () => expect(problems).toHaveLength(27));

  test.each(problems)('$name from both official starts', async (problem) => {
    for (const x0 of problem.starts) {
      const result = await fit(problem.model, problem.columns, { x0, search: false });
      expect(result.stop).toBe('converged');
      expect(isCertified(problem, result.rss), `${result.rss} for ${problem.rss}`).toBe(true);
      expectNear(result.parameters, problem.parameters, 1e-5);
      // Lanczos1's residuals are rounding in the data's 13th digit, so f64 holds few digits of them.
      expectNear(result.standardErrors, problem.standardErrors, problem.name === 'Lanczos1' ? 5e-3 : 1e-4);
    }
  });

  test.each(UNSTARTED)('%s with no start', async (name) => {
    const problem = problems.find((candidate) => candidate.name === name);
    const { rss } = await fit(problem.model, problem.columns);
    expect(isCertified(problem, rss), `${rss} for ${problem.rss}`).toBe(true);
  });
});
