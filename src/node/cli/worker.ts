/** `swarmopt worker`. */
import type { Command } from 'commander';
import type { WorkerOptions } from '../bullmq/index.js';
import { onStopSignal } from './exit.js';
import { numberFlag } from './flags.js';

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description("serve a queue: evaluate a module's objective for runs on other machines")
    .argument('<module>', 'the path of a JavaScript module that exports the objective')
    .requiredOption('--redis <address>', 'such as redis://localhost:6379')
    .option('--queue <name>', 'one name for each objective (default swarmopt)')
    .option('--concurrency <n>', 'jobs under way at once (default 1)', numberFlag('--concurrency'))
    .option('--timeout <s>', 'count a longer evaluation as failed', numberFlag('--timeout'))
    .action(async (module: string, options: WorkerOptions) => {
      const { startWorker } = await import('../bullmq/index.js');
      const worker = await startWorker(module, options);
      const stopped = new Promise(onStopSignal);
      console.error(`Serving ${module}. Ctrl-C hands the jobs under way back to the queue.`);
      await stopped;
      await worker.close({ handBack: true });
    });
}
