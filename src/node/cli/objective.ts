/** Where the command line's objective comes from: a formula, a module, a program or a queue. */
import type { Command } from 'commander';
import { SwarmoptError } from '../../errors.js';
import { optional, positive, wholeNumber } from '../../problem/checks.js';
import { commandRemote, splitCommand } from '../costly/command.js';
import { isModulePath, loadObjectiveModule } from '../costly/objective-module.js';
import { type Remote, tolerant } from '../costly/remote.js';
import { numberFlag } from './flags.js';

/** Enough to keep a good many workers busy; jobs beyond theirs only wait in Redis. */
const QUEUE_CONCURRENCY = 256;

export interface ObjectiveFlags {
  command?: string;
  redis?: string;
  queue?: string;
  timeout?: number;
}

export interface OpenObjective {
  objective: unknown;
  /** Options that come with it, which flags override. */
  options: Record<string, unknown>;
  warnings(): string[];
  close(): Promise<void>;
}

export function addCostlyFlags(command: Command): Command {
  return command
    .optionsGroup('Costly objectives:')
    .option(
      '--command <program>',
      'run this for each point: JSON on its standard input, the value on its last line',
    )
    .option(
      '--concurrency <n>',
      'evaluations at once; a module then runs on that many threads',
      numberFlag('--concurrency'),
    )
    .option('--timeout <s>', 'count a longer evaluation as a failed point', numberFlag('--timeout'))
    .option('--journal <file>', 'record each evaluation; the same command resumes from it')
    .option('--redis <address>', 'have "swarmopt worker" processes evaluate, through this Redis')
    .option('--queue <name>', "the workers' queue (default swarmopt)");
}

export async function openObjective(
  text: string | undefined,
  flags: ObjectiveFlags,
  concurrency: unknown,
  hasLists = false,
): Promise<OpenObjective> {
  const { command, redis, queue } = flags;
  const timeout = optional(positive)(flags.timeout, '--timeout');
  const module = text !== undefined && isModulePath(text) ? await loadObjectiveModule(text) : undefined;
  // With a queue, a module gives the options alone.
  if (
    [redis && module ? undefined : text, command, redis].filter((source) => source !== undefined).length !== 1
  ) {
    throw new SwarmoptError(
      'invalid-option',
      'Give one objective: a formula, a module, --command or --redis.',
    );
  }
  const options = module?.options ?? {};
  const through = (remote: Remote): OpenObjective => ({ ...tolerant(remote), options, close: remote.close });

  if (command !== undefined) return through(commandRemote(splitCommand(command), timeout, hasLists));
  if (redis !== undefined) {
    const { connectQueue } = await import('../bullmq/index.js');
    return {
      ...(await connectQueue({ redis, queue })),
      options: { concurrency: QUEUE_CONCURRENCY, ...options, data: undefined },
    };
  }
  const threads = optional(wholeNumber(1, 1024))(concurrency ?? options.concurrency, '--concurrency') ?? 1;
  const isCode = [module?.objective].flat().every((objective) => typeof objective === 'function');
  if (module && isCode && (threads > 1 || timeout)) {
    const { poolRemote } = await import('../costly/pool.js');
    const remote = poolRemote(text!, String(module.objective), threads, timeout);
    // The threads have the module's own data already, and its helper functions could not be sent.
    return through({
      ...remote,
      evaluate: (x, data) => remote.evaluate(x, data === options.data ? undefined : data),
    });
  }
  return { objective: module ? module.objective : text, options, warnings: () => [], close: async () => {} };
}
