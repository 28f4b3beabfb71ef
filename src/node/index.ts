/** The package as Node sees it: the same API, with Node's ways of doing what a browser does itself. */
import { platform } from '../platform.js';
import { findAdapter } from './dawn.js';
import { openJournal } from './journal.js';
import { countThreads, startThread } from './wasm-threads.js';

Object.assign(platform, { openJournal, findAdapter, countThreads, startThread });

export * from '../index.js';
