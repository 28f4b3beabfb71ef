import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { servePages } from '../../src/node/serve.js';

const folder = mkdtempSync(join(tmpdir(), 'swarmopt-serve-'));
const pages = join(folder, 'pages');
mkdirSync(join(pages, 'demo'), { recursive: true });
writeFileSync(join(pages, 'demo/index.html'), '<p>demo</p>');
writeFileSync(join(folder, 'outside.txt'), 'outside');
symlinkSync(join(folder, 'outside.txt'), join(pages, 'link.txt'));
const server = await servePages(pages, '/demo/', 0);
const { address, port } = server.address();
const get = (path: string, options = {}) => fetch(`http://${address}:${port}${path}`, options);

afterAll(() => {
  server.close();
  rmSync(folder, { recursive: true });
});

it.each(['/', '/demo', '/demo/?a=1'])('leads from %s to the isolated page, on loopback', async (path) => {
  const response = await get(path);
  expect(address).toBe('127.0.0.1');
  expect(await response.text()).toBe('<p>demo</p>');
  expect(response.headers.get('content-type')).toMatch(/^text\/html/);
  expect(response.headers.get('cross-origin-embedder-policy')).toBe('require-corp');
});

it.each(['/..%2foutside.txt', '/link.txt', '/missing.js', '/%', '/a%00.js'])(
  'has nothing at %s',
  async (path) => {
    expect((await get(path)).status).toBe(404);
  },
);

it('only gives', async () => {
  expect((await get('/demo/', { method: 'POST' })).status).toBe(405);
});

it('says what to do when the port is taken', async () => {
  await expect(servePages(pages, '/demo/', port)).rejects.toThrow(/already in use.*--port/);
});
