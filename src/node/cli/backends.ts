import type { Command } from 'commander';
import { listBackends } from '../index.js';

export function addBackendsCommand(program: Command): void {
  program
    .command('backends')
    .description('list what this machine can run on')
    .option('--json', 'print the list as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const backends = await listBackends();
      if (json) return console.log(JSON.stringify(backends));
      for (const { name, available, adapter, software, reason, methods } of backends) {
        const state = available ? `${adapter ?? 'double precision'}${software ? ' (software)' : ''}` : reason;
        console.log(`${name.padEnd(8)}${available ? 'yes' : 'no '}  ${state}`);
        if (available) console.log(`${' '.repeat(13)}${methods.join(', ')}`);
      }
    });
}
