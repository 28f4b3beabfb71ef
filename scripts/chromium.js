// Finds and starts the Chromium that tests and screenshots use.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** src/node/dawn.ts looks for a software adapter here too. */
export const UNPACKED_CHROMIUM = join(homedir(), '.cache', 'swarmopt', 'chromium');

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
];
const WEBGL = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];
const WEBGPU = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-webgpu-adapter=swiftshader',
  '--use-vulkan=swiftshader',
];

/** The browser named by CHROMIUM, one on the PATH or in its usual place, or the unpacked one. */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return [
    process.env.CHROMIUM ?? '',
    ...['chromium', 'google-chrome'].flatMap((name) => folders.map((folder) => join(folder, name))),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
    join(UNPACKED_CHROMIUM, 'chromium'),
  ].find((path) => existsSync(path));
}

/** Headless, on the software adapter. Without `webgpu` it has WebGL2 alone. */
export async function launchChromium({ webgpu = true } = {}) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error('No Chromium found. Install Chrome, or name a browser in CHROMIUM.');
  const libraries = {
    LD_LIBRARY_PATH: join(UNPACKED_CHROMIUM, 'lib'),
    FONTCONFIG_PATH: join(UNPACKED_CHROMIUM, 'fonts'),
  };
  const env = { ...process.env, ...(executablePath.startsWith(UNPACKED_CHROMIUM) && libraries) };
  const { chromium } = await import('playwright-core');
  return chromium.launch({ executablePath, env, args: [...QUIET, ...WEBGL, ...(webgpu ? WEBGPU : [])] });
}
