import fc from 'fast-check';
import { fit, SwarmoptError } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { expectRefusal } from './support.js';

const LINE = 'y = a*x + b';
const [X, Y] = [
  [1, 2.5, 3, 4],
  [-0.25, 1250.5, 7, 0.001],
];
const CLEAN = 'x,y\n1,-0.25\n2.5,1250.5\n3,7\n4,1e-3\n';
const EUROPEAN = CLEAN.replaceAll(',', ';').replaceAll('.', ',');
const headed = (header) => CLEAN.replace('x,y', header);
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  utf8Marked: (text) => Buffer.from(`\uFEFF${text}`),
  utf16: (text) => Buffer.from(text, 'utf16le'),
  utf16Marked: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  utf16BigEndian: (text) => Buffer.from(text, 'utf16le').swap16(),
  utf16BigEndianMarked: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  windows1252: (text) => Buffer.from(text.replaceAll('Š', '\x8a'), 'latin1'),
};

async function read(table, options) {
  const { points, warnings } = await fit(LINE, table, options);
  return { x: [...points.columns.x], y: [...points.observed], warnings };
}

test.each(
  Object.entries({
    commas: CLEAN,
    'semicolons and decimal commas': EUROPEAN,
    'semicolons and decimal points': CLEAN.replaceAll(',', ';'),
    tabs: CLEAN.replaceAll(',', '\t'),
    'tabs and decimal commas': EUROPEAN.replaceAll(';', '\t'),
    spaces: CLEAN.replaceAll(',', '   ').replace(/^/gm, '  '),
    'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
    'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
    quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
    'grouped digits': EUROPEAN.replace('1250', '1.250'),
    'a minus sign': CLEAN.replace('-0', '−0'),
    titles: `Run 7, y against x\nOperator,3\n\n${CLEAN}`,
    comments: `# "open\n${CLEAN.replace('\n3', '\n# 5" pipe, run 2\n// note\n% note\n3')}`,
    'a header in a comment': `# ${CLEAN}`,
    'empty rows': CLEAN.replaceAll('\n', '\n\n,\n'),
    'another case': headed('X,Y'),
    'spaces round names': headed(' x , y '),
    units: headed('x (s),y [m/s]'),
    'units among spaces': headed('x (s),y [m/s]').replaceAll(',', ' '),
    'other columns': CLEAN.replace(/^(?=.)/gm, '"p, q",').replace(/(?<=.)$/gm, ',2024-01-01'),
    'a repeated header': CLEAN.replace('\n2.5', '\nx,y\n2.5'),
    'a mark of comment on every label': `id,${CLEAN.replace(/\n(?=.)/g, '\n#ff00aa,')}`,
  }),
)('%s', async (_, table) => expect(await read(table)).toEqual({ x: X, y: Y, warnings: [] }));

test.each(Object.entries(ENCODINGS))('%s', async (_, encode) => {
  const table = encode('Probe;Temp (°C);Größe\nŠíp;1;2,5\nŠíp;2;5\n');
  const { groups } = await fit('Größe = a*temp', table, { by: 'probe' });
  expect(groups).toMatchObject([{ group: 'Šíp', parameters: { a: expect.closeTo(2.5, 12) } }]);
});

test.each([',', '\t', '   '])('names with spaces, between %j', async (delimiter) => {
  const table = headed('Elapsed time,Cell count').replaceAll(',', delimiter);
  const { points } = await fit('cell_count = a*ElapsedTime', table);
  expect([[...points.columns.ElapsedTime], [...points.observed]]).toEqual([X, Y]);
});

test.each([
  [
    `${CLEAN}5,\n,6\n7,NA\n#N/A,8\n9,---\n`,
    '5 rows with a missing value were left out, the first at line 6.',
  ],
  [headed('x,y\ns,m'), '1 line with no data was left out, at line 2.'],
  [`${CLEAN}Total,1257.251\n`, '1 line with no data was left out, at line 6.'],
  [CLEAN.replace('\n3', '\n#2.7,99\n3'), '1 row marked as a comment was left out, at line 4.'],
])('what is left out is counted: %#', async (table, warning) =>
  expect(await read(table)).toEqual({ x: X, y: Y, warnings: [warning] }),
);

test.each([
  [CLEAN.replace(',7', ',seven'), /line 4, column 2 \("y"\): "seven" is not a number/],
  [`Title\n\n${CLEAN.replace(',7', ',#DIV/0!')}`, /line 6, column 2/],
  [CLEAN.replace(',7', ',1e999'), /line 4, column 2/],
  [CLEAN.replace('3,7', 'run two'), /line 4, column 1/],
  [CLEAN.replace(',7', ',"7'), /quote.*line 4/],
  [CLEAN.replace(',7', ',7,5'), /3 cells at line 4/],
  [EUROPEAN.replace(';7', ';7.5'), /line 4.*another decimal mark/],
  ['x,x,y\n1,2,3\n', /"x" could be column 1 or column 2.*--header/],
  ['x y cell count\n1 2 3\n2 4 6\n', /every row has fewer cells.*--header/],
  [' \n', /empty/],
  ['x,y\n', /the data have 0/],
  [Buffer.from('PK\x03\x04\0\0\0\0\0\0'), /not text/],
])('a bad table is refused: %#', (table, message) => expectRefusal(read(table), 'invalid-data', message));

describe('what is ambiguous names the flag that settles it', () => {
  test('the decimal mark', async () => {
    const table = 'x\ty\n1\t1,234\n2\t2,468\n3\t3,000\n';
    await expectRefusal(read(table), 'invalid-data', /could be 1234 or 1.234.*--decimal/);
    expect((await read(table, { decimal: '.' })).y).toEqual([1234, 2468, 3000]);
    expect((await read(table, { decimal: ',' })).y).toEqual([1.234, 2.468, 3]);
  });

  test('the header', async () => {
    await expectRefusal(read(CLEAN.slice(4)), 'invalid-data', /no header.*--header/);
    const header = ['x', 'y'];
    for (const above of ['', 'p,q\n', 'Run 2\n'])
      expect(await read(headed('').replace('\n', above), { header })).toEqual({ x: X, y: Y, warnings: [] });
    expect((await read(headed('9,'), { header })).warnings).toEqual([
      expect.stringMatching(/missing.*line 1/),
    ]);
  });

  test('the delimiter and the encoding', async () => {
    expect((await read(CLEAN.replaceAll(',', ':'), { delimiter: ':' })).y).toEqual(Y);
    const { points } = await fit('č = a*x', Buffer.from(headed('x,\xe8'), 'latin1'), {
      encoding: 'windows-1250',
    });
    expect([...points.observed]).toEqual(Y);
  });
});

test('past 2,000,000 rows or 256 MiB, a table is refused', async () => {
  for (const rows of [2_000_001, 3_000_000])
    await expectRefusal(read(`x,y\n${'1,2\n'.repeat(rows)}`), 'limit-exceeded', /2,000,000 rows/);
  const column = new Float32Array(2_000_001);
  await expectRefusal(read({ x: column, y: column }), 'limit-exceeded', /2,000,000 rows/);
  await expectRefusal(read(new Uint8Array(2 ** 28 + 1)), 'limit-exceeded', /256 MiB/);
});

describe('fuzz', () => {
  const value = fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 100);
  const tables = fc
    .record({
      rows: fc.array(fc.tuple(value, value, fc.constantFrom('', '', '', '\n', '# a, "b; 1\n')), {
        minLength: 3,
        maxLength: 30,
      }),
      dialect: fc.constantFrom(',.', ';,', ';.', '\t.', '\t,', ' .', ' ,', '|.'),
      title: fc.constantFrom('', 'Résumé of x and y\n', '# 1 2\n\n', 'Run 3; day 4, 2024\n', 'x\n'),
      names: fc.constantFrom(['x', 'y'], ['X', 'Y'], ['x (s)', 'y [°C]']),
      label: fc.constantFrom([], ['note'], ['"p, q; r"']),
      isQuoted: fc.boolean(),
      ending: fc.constantFrom('\n', '\r\n', '\r'),
      encode: fc.constantFrom(...Object.values(ENCODINGS)),
    })
    .map(({ rows, dialect: [delimiter, mark], title, names, label, isQuoted, ending, encode }) => {
      const line = (cells) =>
        `${[...label, ...cells.map((cell) => (isQuoted ? `"${cell}"` : cell))].join(delimiter)}\n`;
      const body = rows.map(([x, y, after]) => line([x, y].map((n) => String(n).replace('.', mark))) + after);
      return { rows, encode, text: (title + line(names) + body.join('')).replaceAll('\n', ending) };
    });

  test('any mixture of forms gives the same numbers', () =>
    fc.assert(
      fc.asyncProperty(tables, async ({ rows, text, encode }) => {
        expect(await read(encode(text))).toMatchObject({
          x: rows.map(([x]) => x),
          y: rows.map(([, y]) => y),
        });
      }),
      { seed: 1, numRuns: 150 },
    ));

  test('a damaged table is refused, or loses no other row in silence', () => {
    const junk = fc.constantFrom(...'",;\t \n#%.-e9x\0é', '', 'NaN', '\n\n', '//');
    return fc.assert(
      fc.asyncProperty(
        tables,
        fc.nat(),
        fc.nat(1),
        junk,
        async ({ rows, text, encode }, place, cut, piece) => {
          const at = place % text.length;
          const outcome = await read(encode(text.slice(0, at) + piece + text.slice(at + cut))).catch(
            (error) => error,
          );
          if (outcome instanceof Error) return void expect(outcome).toBeInstanceOf(SwarmoptError);
          // One change can touch two rows, by joining them.
          const lost = rows.filter(
            ([x, y]) => !outcome.x.some((found, i) => found === x && outcome.y[i] === y),
          );
          expect(lost.length).toBeLessThanOrEqual(outcome.warnings.length > 0 ? rows.length : 2);
        },
      ),
      { seed: 1, numRuns: 200 },
    );
  });

  test('arbitrary bytes are refused', () =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array({ maxLength: 300 }), async (bytes) => {
        await expect(read(bytes)).rejects.toThrow(SwarmoptError);
      }),
      { seed: 1, numRuns: 100 },
    ));

  // A pattern that backtracked on these would run into the test's time limit.
  test.each(['"', ',', ' ', '1', '#', '"a ', '1,', '\t', '('])('a long run of %j', async (piece) => {
    const run = piece.repeat(100_000);
    for (const table of [`${run}!`, `x,y\n1,1${run}!`, `x y\n1 1${run}!`])
      await expect(read(table)).rejects.toThrow(SwarmoptError);
  });
});
