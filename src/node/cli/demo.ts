import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { SwarmoptError } from '../../errors.js';
import { LOOPBACK, servePages } from '../serve.js';
import { badFlag } from './flags.js';

const USUAL_PORT = 4680;
const HOME = '/demo/';

function readPort(text: string): number {
  return /^\d+$/.test(text) && Number(text) <= 65_535
    ? Number(text)
    : badFlag('--port', 'a whole number from 0 to 65535', text);
}

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('serve the demo and the benchmark page to this machine')
    .option('--port <n>', 'the port; 0 takes any that is free', readPort, USUAL_PORT)
    .action(async ({ port }: { port: number }) => {
      const manifest = createRequire(import.meta.url).resolve('swarmopt/package.json');
      const pages = join(dirname(manifest), 'dist', 'pages');
      if (!existsSync(join(pages, HOME)))
        throw new SwarmoptError('unsupported', 'The pages have not been built. Run: npm run build:pages');
      const server = await servePages(pages, HOME, port);
      console.log(`The demo is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}${HOME}`);
      console.error('Press Ctrl-C to stop.');
    });
}
