import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { NEEDS_SCOPE, OBSERVABLE } from './cases.js';

/** Runs the objectives as Node itself loads them, and the built package, with no tool in between. */
function outcomesOf(flags, pick = 'OBJECTIVES') {
  const script = `
    import { compileObjective } from './dist/node/index.js';
    import { OBJECTIVES } from './test/objectives/fields/index.js';
    const outcomes = {};
    for (const { name, objective, options } of ${pick})
      outcomes[name] = await compileObjective(objective, options).then(() => 'compiles', (error) => error.message);
    console.log(JSON.stringify(outcomes));`;
  const args = [...flags, '--no-warnings', '--input-type=module', '--eval', script];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

test('everyday objectives compile unchanged', () => {
  const outcomes = Object.entries(outcomesOf([]));
  const refused = outcomes.filter(([, outcome]) => outcome !== 'compiles');
  expect(outcomes).toHaveLength(40);
  expect(Object.fromEntries(refused)).toEqual({
    ...Object.fromEntries(
      OBSERVABLE.map((name) => [name, expect.stringContaining('each call must really be made')]),
    ),
    ...Object.fromEntries(
      NEEDS_SCOPE.map((name) => [name, expect.stringContaining('scope: () => ({ self: this })')]),
    ),
  });
});

test('under the permission model, the message gives the scope to add', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const outcomes = outcomesOf(
    [flag, '--allow-fs-read=*'],
    "OBJECTIVES.filter(({ name }) => name === 'courier')",
  );
  expect(outcomes.courier).toContain('scope: () => ({ visits, minutes, CHILLED })');
});
