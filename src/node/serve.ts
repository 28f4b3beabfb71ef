/** Serves a folder of built pages to this machine alone. */
import { readFile, realpath } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { extname, join, sep } from 'node:path';
import { SwarmoptError } from '../errors.js';

export const LOOPBACK = '127.0.0.1';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/** The first two isolate the page, which Wasm threads need. */
const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

const NOT_FOUND: Reply = { status: 404, body: 'Not found.\n' };

/** `home` is where "/" leads. Port 0 takes any that is free. */
export async function servePages(folder: string, home: string, port: number): Promise<Server> {
  const root = await realpath(folder);
  const server = createServer(async (request, response) => {
    const { status, headers, body } = await replyTo(request, root, home).catch(() => NOT_FOUND);
    response.writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain', ...headers }).end(body);
  });
  return new Promise((resolve, reject) => {
    server.once('error', (cause: NodeJS.ErrnoException) => {
      const why = cause.code === 'EADDRINUSE' ? 'is already in use' : `can't be opened (${cause.code})`;
      const message = `Port ${port} ${why}. Choose another with --port, or any free one with --port 0.`;
      reject(new SwarmoptError('invalid-option', message, { cause }));
    });
    server.listen(port, LOOPBACK, () => resolve(server));
  });
}

async function replyTo({ method, url = '/' }: IncomingMessage, root: string, home: string): Promise<Reply> {
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, headers: { Allow: 'GET, HEAD' } };
  const path = decodeURIComponent(url.split('?')[0]);
  if (path === '/') return { status: 302, headers: { Location: home } };
  if (/^\/\w+$/.test(path)) return { status: 302, headers: { Location: `${path}/` } };
  // The real path has no ".." and no link left in it.
  const file = await realpath(join(root, path, path.endsWith('/') ? 'index.html' : ''));
  if (!file.startsWith(root + sep)) return NOT_FOUND;
  const type = TYPES[extname(file)] ?? 'application/octet-stream';
  return { status: 200, headers: { 'Content-Type': type }, body: await readFile(file) };
}
