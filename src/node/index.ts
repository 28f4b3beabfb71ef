/** The package as Node sees it: the same API, with Node's ways of doing what a browser does itself. */
import { inspection } from '../compiler/outer/inspection.js';
import { platform } from '../platform.js';
import { readCheckpoint, writeCheckpoint } from './checkpoint.js';
import { findAdapter } from './dawn.js';
import { inspect } from './inspector.js';
import { openJournal } from './journal.js';
import { countThreads, startThread } from './wasm-threads.js';

Object.assign(platform, {
  openJournal,
  readCheckpoint,
  writeCheckpoint,
  findAdapter,
  countThreads,
  startThread,
});
inspection.inspect = inspect;

export * from '../index.js';
