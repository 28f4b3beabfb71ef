/** `swarmopt minimize` and `swarmopt maximize`. */
import type { Command } from 'commander';
import { SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { maximize, minimize, type Objective, type Options, type Result } from '../index.js';
import { EXIT } from './exit.js';
import { badFlag, collect, numberFlag, valuesFlag } from './flags.js';
import { addCostlyFlags, type ObjectiveFlags, openObjective } from './objective.js';
import { supervised } from './progress.js';
import { describeResult, printWarnings } from './report.js';
import { addSearchFlags, searchOptions } from './search-flags.js';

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
    addCostlyFlags(addSearchFlags(command))
      .optionsGroup('Problem:')
      .option(
        '--permutation <n>',
        'search the orderings of 0…n−1, in place of bounds',
        numberFlag('--permutation'),
      )
      .option('-c, --constraints <formula>', 'such as "x + y <= 1"; repeat for more', collect)
      .option('--penalty <weights>', 'rank by a penalised value: weight=100,jump=1', collect)
      .option(
        '--equality-tolerance <t>',
        'how far from equal the sides of an equality may be',
        numberFlag('--equality-tolerance'),
      )
      .action((objective: string | undefined, flags: Record<string, unknown>) =>
        run(optimise, objective, flags),
      );
    allowLeadingMinus(command);
  }
}

/** A formula such as "-x1^2" is the argument, not a flag. */
function allowLeadingMinus(command: Command): void {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) =>
    parseOptions(args.map((arg, i) => (i === 0 && /^-(?!-|[a-z]$)/.test(arg) ? ` ${arg}` : arg)));
}

async function run(
  optimise: typeof minimize,
  text: string | undefined,
  all: ObjectiveFlags & Record<string, unknown>,
): Promise<void> {
  const { json, penalty, command, redis, queue, timeout, ...flags } = all;
  const given = searchOptions(flags);
  if (penalty) {
    const values = [valuesFlag('--penalty', penalty as string[])].flat();
    if (values.length > 1) badFlag('--penalty', 'one weight, or weight=…,jump=…', String(penalty));
    given.penalty = values[0];
  }
  const source = await openObjective(text, { command, redis, queue, timeout }, flags.concurrency);
  const options = { ...source.options, ...given };
  if (isRecord(source.options.data) && isRecord(given.data))
    options.data = { ...source.options.data, ...given.data };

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
