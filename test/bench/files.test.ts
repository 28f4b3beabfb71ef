import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { answerPlot } from '../../bench/page/answer-plot.js';
import { qualityPlots } from '../../bench/page/quality-plots.js';
import { speedPlots } from '../../bench/page/speed-plots.js';
import { toCsv } from '../../src/bench/csv.js';
import { checkFileSize, readReport, toJson } from '../../src/bench/files.js';
import { qualityRows } from '../../src/bench/quality-summary.js';
import { speedRows } from '../../src/bench/speed-summary.js';
import { describeReports } from '../../src/node/cli/bench-text.js';

const text = readFileSync('test/fixtures/bench-2.json', 'utf8');
const saved = () => JSON.parse(text);
const read = (content) => readReport('a.json', Buffer.from(content));
const changed = (change) => {
  const report = saved();
  change(report);
  return JSON.stringify(report);
};

test('version 1 opens with nothing lost, as version 2', () => {
  const old = readFileSync('test/fixtures/bench-1.json', 'utf8');
  expect(read(old)).toMatchObject({ ...JSON.parse(old), version: 2, answer: [] });
  expect(read(toJson(read(old)))).toEqual(read(old));
});

test('version 2 opens with nothing lost, and is saved again as it was', () => {
  expect(read(text)).toEqual(saved());
  expect(toJson(read(text))).toBe(text);
});

test.each([
  ['a byte-order mark', `\uFEFF${text}`],
  ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
  ['indents and CRLF', JSON.stringify(saved(), null, 2).replaceAll('\n', '\r\n')],
  ['a field from a later release', changed((report) => (report.machine.cooling = 'water'))],
])('reads a file with %s', (_, content) => expect(read(content)).toEqual(saved()));

test.each([
  ['', 'is empty'],
  ['hello', 'is not JSON'],
  [text.slice(0, 900), 'is damaged or cut short'],
  ['{"name":"swarmopt"}', 'not saved results'],
  [Buffer.from([0x89, 0x50, 0x4e, 0x47]), 'is not text'],
  [toCsv([saved()]), 'is the CSV export'],
  [changed((report) => (report.version = 3)), 'has version 3 of the format'],
  [changed((report) => delete report.machine), 'machine is missing'],
  [changed((report) => (report.speed[0].method = 'pso ')), 'speed[0].method must be one of pso, not "pso "'],
  [changed((report) => (report.speed[1].samples[2] = -1)), 'speed[1].samples[2] must be a number'],
  [
    changed((report) => report.quality[0].runs[0].trace[3].pop()),
    'quality[0].runs[0].trace[3] must be a list',
  ],
])('refuses bad file %#, naming it and the cause', (content, cause) => {
  expect(() => read(content)).toThrow(cause);
  expect(() => read(content)).toThrow(/^"a\.json" /);
});

test('refuses a huge file by its size', () => {
  expect(() => checkFileSize('a.json', 2 ** 30)).toThrow('larger than 64 MiB');
});

describe('a damaged file is refused clearly, or can be shown whole', () => {
  function holdsFor(contents) {
    const seen = new Set();
    const property = fc.property(contents, (content) => {
      let report;
      try {
        report = read(content);
      } catch (error) {
        seen.add('refused');
        expect(error.code).toBe('invalid-data');
        expect(error.message).not.toMatch(/Cannot read|is not a function/);
        return;
      }
      seen.add('shown');
      expect(describeReports([report, saved()]) + toCsv([report])).not.toMatch(/NaN|undefined/);
      answerPlot(report);
      speedPlots(report, speedRows(report));
      if (report.quality.length > 0) qualityPlots(qualityRows(report));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
    expect(seen.size).toBe(2);
  }

  test('with any one value changed', () => {
    const placesIn = (value) =>
      Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, inner]) => [
        [key],
        ...placesIn(inner).map((place) => [key, ...place]),
      ]);
    const odd = fc.constantFrom(
      undefined,
      null,
      0,
      1,
      -1,
      1e308,
      -1e308,
      5e-324,
      [],
      {},
      '',
      '__proto__',
      true,
    );
    const edits = fc.tuple(fc.constantFrom(...placesIn(saved())), fc.oneof(odd, odd, fc.jsonValue()));
    holdsFor(
      edits.map(([place, value]) =>
        changed(
          (report) => (place.slice(0, -1).reduce((tree, key) => tree[key], report)[place.at(-1)] = value),
        ),
      ),
    );
  });

  test('with bytes cut out or put in', () => {
    const bytes = [...Buffer.from(text)];
    const edits = fc.tuple(fc.nat(bytes.length), fc.nat(6), fc.uint8Array({ maxLength: 1 }));
    holdsFor(edits.map(([at, cut, added]) => bytes.toSpliced(at, cut, ...added)));
  });
});

test('the CSV has a row for each case, and no formula from a user', () => {
  const report = saved();
  report.settings.typed = { text: '-x1 + "2", 3', dimensions: 2, min: 0, max: 1, optimum: null };
  report.speed[0].problem = 'typed';
  report.machine.runtime = '=1+1';
  const { data } = Papa.parse(toCsv([report]), { header: true, skipEmptyLines: true });
  expect(data).toHaveLength(6 + 2 + 2 + 4 + 4);
  expect(data[0]).toMatchObject({
    runtime: "'=1+1",
    problem: `'-x1 + "2", 3`,
    software_adapter: 'true',
    evaluations_per_second: '323453',
  });
});

test('text from a file does not steer the terminal', () => {
  const shown = describeReports([read(changed((report) => (report.machine.runtime = 'a\x1b[2Jb')))]);
  expect(shown).toContain('a [2Jb');
});
