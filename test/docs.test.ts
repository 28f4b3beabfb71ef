import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true }).map((file) => join('docs', file)),
].filter((file) => file.endsWith('.md'));
const read = (page) => readFileSync(page, 'utf8');

// One process runs them all, against the built package: starting Node and a device for each would take minutes.
test('every JavaScript example runs', async () => {
  // Inside the package, so that 'swarmopt' resolves to it.
  const folder = '.cache/examples';
  mkdirSync(folder, { recursive: true });
  const files = pages.flatMap((page) =>
    [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map(([, code], i) => {
      const file = `${page.replaceAll(/\W/g, '-')}-${i + 1}.mjs`;
      writeFileSync(join(folder, file), code);
      return file;
    }),
  );
  expect(files.length).toBeGreaterThan(10);
  writeFileSync(
    join(folder, 'all.mjs'),
    `${files.map((file) => `await import('./${file}');`).join('\n')}\nconsole.log('all ran');`,
  );
  const { stdout } = await promisify(execFile)(process.execPath, ['all.mjs'], { cwd: folder });
  expect(stdout).toMatch(/all ran\n$/);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const prose = read(page).replaceAll(/```.*?```|`[^`\n]*`/gs, '');
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
