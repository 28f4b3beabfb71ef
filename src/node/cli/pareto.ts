/** `swarmopt pareto`. */
import { accessSync, constants, existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { type Objectives, pareto, type ParetoOptions, type ParetoResult } from '../../api/pareto.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { quote } from '../../wording.js';
import { isModulePath } from '../costly/objective-module.js';
import { EXIT } from './exit.js';
import { collectNames, numberFlag } from './flags.js';
import { addProblemFlags, openProblem } from './problem.js';
import { supervised } from './progress.js';
import { printWarnings } from './report.js';

const EXAMPLES = `
Examples:
  swarmopt pareto "x^2 + y^2" "(x - 2)^2 + y^2" --bounds x=-5:5 --bounds y=-5:5 --plot front.svg
  swarmopt pareto ./design.js --goals min,max --size 50 --csv front.csv
  swarmopt pareto --command ./simulate --bounds speed=0:10 --max-evaluations 600 --concurrency 8 --journal run.jsonl

A module exports an array of objectives, or one function that returns an array, and may export "options" too.
A program prints a number for each objective on its last line.
Ctrl-C prints the front so far, and writes the checkpoint if there is one.
Exit status: 0 for a result, 1 for none that is finite and feasible, 2 for bad input.`;

/** These are read only so that they can be refused with the reason. */
const HIDDEN = /^--(target|tolerance|stall-.*|(no-)?polish|penalty)$/;

interface Flags extends Record<string, unknown> {
  json?: boolean;
  csv?: string;
  plot?: string;
}

export function addParetoCommand(program: Command): void {
  const command = program
    .command('pareto')
    .description('find the best trade-offs between several objectives')
    .argument('[objectives...]', 'two to ten formulas, or the path of a JavaScript module')
    .addHelpText('after', EXAMPLES);
  addProblemFlags(command)
    .option('--goals <list>', 'min or max for each objective, as min,max (default: all min)', collectNames)
    .optionsGroup('Output:')
    .option('--size <n>', 'the most points in the front (default 1000)', numberFlag('--size'))
    .option('--csv <file>', 'write the front as a table')
    .option('--plot <file>', 'draw the front as an SVG picture')
    .action(run);
  for (const option of command.options) {
    option.hideHelp(HIDDEN.test(option.long!));
    if (option.long === '--method')
      option.description = 'auto (default), nsga2, moead or moead:neighbours=20';
    if (option.long === '--command')
      option.description = option.description.replace('the value', 'the values');
  }
}

async function run(texts: string[], { json, csv, plot, ...flags }: Flags): Promise<void> {
  if (texts.length > 1 && texts.some(isModulePath))
    throw new SwarmoptError('invalid-option', 'Give formulas, or one module that has all the objectives.');
  checkOutputs([csv, plot], [flags.journal, flags.checkpoint, texts.find(isModulePath)]);
  const { source, options } = await openProblem(texts[0], flags, true);
  const objectives = texts.length > 1 ? texts : source.objective;

  async function deliver(outcome: ParetoResult<unknown>): Promise<void> {
    const { csvOf, describeFront, labelsOf } = await import('./pareto-report.js');
    const result = { ...outcome, warnings: [...outcome.warnings, ...source.warnings()] };
    const labels = labelsOf(result, objectives, options.goals);
    printWarnings(result.warnings);
    console.log(json ? JSON.stringify(result) : describeFront(result, labels));
    if (result.front.length === 0) return;
    if (csv !== undefined) tryWriting(csv, () => writeFileSync(csv, csvOf(result, labels)));
    if (plot === undefined) return;
    const picture = (await import('./pareto-plot.js')).plotFront(result, labels);
    tryWriting(plot, () => writeFileSync(plot, picture));
  }
  try {
    const result = await supervised(options, (supervision) =>
      pareto(
        objectives as Objectives,
        { ...options, ...supervision } as ParetoOptions<undefined, undefined, undefined>,
      ),
    );
    await deliver(result);
    process.exitCode = result.feasible ? EXIT.result : EXIT.noResult;
  } catch (error) {
    // The work done before a failure is not lost.
    const best =
      error instanceof SwarmoptError ? (error.best as ParetoResult<unknown> | undefined) : undefined;
    if (best?.front.length) await deliver({ ...best, stop: 'aborted' });
    throw error;
  } finally {
    await source.close();
  }
}

function tryWriting(path: string, write: () => void): void {
  try {
    write();
  } catch (cause) {
    throw new SwarmoptError('invalid-option', `Cannot write to ${quote(path)}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** Before the run, so that a long one does not end with nowhere to put its front. */
function checkOutputs(outputs: (string | undefined)[], others: unknown[]): void {
  const taken = new Set(others.filter((path) => typeof path === 'string').map((path) => resolve(path)));
  for (const path of outputs.filter((given) => given !== undefined)) {
    tryWriting(path, () => {
      if (taken.has(resolve(path))) throw new Error('this command uses that file for something else.');
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder.');
      accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    });
    taken.add(resolve(path));
  }
}
