/** The wasm back end's threads in Node. */
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Thread } from '../platform.js';

export const countThreads = availableParallelism;

export function startThread(listener: string, onError: () => void): Thread {
  const source = `import { parentPort } from 'node:worker_threads'; parentPort.on('message', ${listener});`;
  // The process's own flags, such as loaders, would only slow the worker's start.
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`), { execArgv: [] });
  worker.on('error', onError).unref();
  return worker;
}
