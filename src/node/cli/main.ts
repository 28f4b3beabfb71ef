#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { version } from '../../../package.json';
import { messageOf, SwarmoptError } from '../../errors.js';
import { addBackendsCommand } from './backends.js';
import { addBenchCommand } from './bench.js';
import { addDemoCommand } from './demo.js';
import { EXIT } from './exit.js';
import { addFitCommand } from './fit.js';
import { refuseRepeats } from './flags.js';
import { addMinimizeCommands } from './minimize.js';
import { addParetoCommand } from './pareto.js';
import { listMethodsInHelp } from './search-flags.js';
import { addSolveCommand } from './solve.js';
import { addWorkerCommand } from './worker.js';

const program = new Command('swarmopt')
  .description('Swarm optimisation of formulas and JavaScript functions, on the GPU or the CPU.')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

addMinimizeCommands(program);
addParetoCommand(program);
addFitCommand(program);
addSolveCommand(program);
addBackendsCommand(program);
addBenchCommand(program);
addDemoCommand(program);
addWorkerCommand(program);
program.commands.forEach(refuseRepeats);
if (process.argv.some((word) => /^(-h|--help|help)$/.test(word)))
  await listMethodsInHelp(program.commands.filter((command) => command.name() !== 'pareto'));

/** Codes for a run that began and could not finish; any other is bad input. */
const RUN_FAILURES = ['objective-failed', 'device-lost', 'queue'];

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.result : EXIT.badInput;
  else {
    console.error(`swarmopt: ${messageOf(error)}`);
    const isBadInput = error instanceof SwarmoptError && !RUN_FAILURES.includes(error.code);
    process.exitCode = isBadInput ? EXIT.badInput : EXIT.noResult;
  }
}
