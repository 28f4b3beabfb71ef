export { connectQueue, type Queue, type QueueOptions } from './queue.js';
export { startWorker, type WorkerOptions } from './worker.js';
