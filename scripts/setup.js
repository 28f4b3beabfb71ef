// Installs whatever a fresh clone lacks: packages, and a Chromium with its software GPU adapter.
// Plain JavaScript, because it runs before anything is installed.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { findChromium, UNPACKED_CHROMIUM } from './chromium.js';

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  console.log('Installing packages…');
  // No package here needs its install script, and one of them would try to compile an OpenGL binding.
  const { status } = spawnSync('npm', ['ci', '--ignore-scripts', '--include=dev', '--include=optional'], {
    stdio: 'inherit',
    shell: process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!findChromium() && process.platform === 'linux' && process.arch === 'x64') {
  console.log(`Unpacking Chromium and its software GPU adapter into ${UNPACKED_CHROMIUM}…`);
  const unpack = (name) =>
    brotliDecompressSync(readFileSync(`node_modules/@sparticuz/chromium/bin/${name}.br`));
  // Renamed when whole, so that an interrupted run leaves nothing that looks finished.
  const folder = `${UNPACKED_CHROMIUM}.partial`;
  mkdirSync(join(folder, 'fonts'), { recursive: true });
  for (const [archive, into] of Object.entries({
    'swiftshader.tar': '.',
    'al2023.tar': '.',
    'fonts.tar': 'fonts',
  })) {
    execFileSync('tar', ['-x', '--no-same-owner', '-C', join(folder, into)], { input: unpack(archive) });
  }
  // The archive's own configuration names only folders of the cloud service that it was made for.
  const fonts = `<dir>/usr/share/fonts</dir><dir>${join(UNPACKED_CHROMIUM, 'fonts')}</dir><cachedir prefix="xdg">fontconfig</cachedir>`;
  writeFileSync(
    join(folder, 'fonts', 'fonts.conf'),
    `<fontconfig>${fonts}<include ignore_missing="yes">/etc/fonts/conf.d</include></fontconfig>`,
  );
  writeFileSync(join(folder, 'chromium'), unpack('chromium'), { mode: 0o755 });
  rmSync(UNPACKED_CHROMIUM, { recursive: true, force: true });
  renameSync(folder, UNPACKED_CHROMIUM);
}
