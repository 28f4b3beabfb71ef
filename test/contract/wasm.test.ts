import { contractSuite } from './suite.js';

await contractSuite('wasm');
