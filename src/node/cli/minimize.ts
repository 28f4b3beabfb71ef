/** `swarmopt minimize` and `swarmopt maximize`. */
import type { Command } from 'commander';
import { SwarmoptError } from '../../errors.js';
import { maximize, minimize, type Objective, type Options, type Result } from '../index.js';
import { EXIT } from './exit.js';
import { addProblemFlags, openProblem } from './problem.js';
import { supervised } from './progress.js';
import { describeResult, printWarnings } from './report.js';

const examples = (name: string): string => `
Examples:
  swarmopt ${name} "sin(x1) * cos(x2) + x1/10" --bounds=-5:5
  swarmopt ${name} "x * y" --bounds x=-2:2 --bounds y=-1:3 --constraints "x^2 + y^2 <= 1"
  swarmopt ${name} ./objective.js --bounds=-5:5 --dimensions 32 --method pso --population 65536
  swarmopt ${name} --command ./simulate --bounds speed=0:10 --max-evaluations 200 --concurrency 8 --journal run.jsonl

A module exports its function as the default, and may export "options" too; flags override those.
Ctrl-C prints the best point so far, and writes the checkpoint if there is one.
Exit status: 0 for a result, 1 for none that is finite and feasible, 2 for bad input.`;

export function addMinimizeCommands(program: Command): void {
  for (const [name, optimise] of Object.entries({ minimize, maximize })) {
    const command = program
      .command(name)
      .description(`find where a formula or a function is ${name === 'minimize' ? 'least' : 'greatest'}`)
      .argument('[objective]', 'a formula, or the path of a JavaScript module')
      .addHelpText('after', examples(name));
    addProblemFlags(command).action((objective: string | undefined, flags: Record<string, unknown>) =>
      run(optimise, objective, flags),
    );
  }
}

async function run(
  optimise: typeof minimize,
  text: string | undefined,
  all: Record<string, unknown>,
): Promise<void> {
  const { json, ...flags } = all;
  const { source, options } = await openProblem(text, flags);

  function print(outcome: Result<unknown>): void {
    const result = { ...outcome, warnings: [...outcome.warnings, ...source.warnings()] };
    printWarnings(result.warnings);
    console.log(json ? JSON.stringify(result) : describeResult(result, options.constraints !== undefined));
  }
  try {
    const result = await supervised(options, (supervision) =>
      optimise(
        source.objective as Objective,
        { ...options, ...supervision } as Options<undefined, undefined, undefined>,
      ),
    );
    print(result);
    process.exitCode = result.feasible && Number.isFinite(result.value) ? EXIT.result : EXIT.noResult;
  } catch (error) {
    // The work done before a failure is not lost.
    const best = error instanceof SwarmoptError ? (error.best as Result<unknown> | undefined) : undefined;
    if (best && Number.isFinite(best.value)) print({ ...best, stop: 'aborted' });
    throw error;
  } finally {
    await source.close();
  }
}
