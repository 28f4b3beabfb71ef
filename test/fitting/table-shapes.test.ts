import { fit } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { expectRefusal } from './support.js';

const LINE = 'load = a*depth + b';
const [DEPTHS, LOADS] = [
  [1, 2, 4, 7],
  [0.5, 1.25, 3.5, 6.75],
];
// In these texts ~ stands for the delimiter.
const ROWS = DEPTHS.map((depth, k) => `${depth}~${LOADS[k]}\n`).join('');
const OTHER_ROWS = '1~90.5\n2~80.5\n3~70.5\n4~60.5\n';
const TABLE = `depth~load\n${ROWS}`;
const prefixed = (prefix) => ROWS.replace(/.+/g, (row) => prefix(DEPTHS.indexOf(parseInt(row))) + row);

const SAVINGS = {
  commas: (text) => text.replaceAll('~', ','),
  'semicolons, decimal commas and CRLF': (text) =>
    text.replaceAll('~', ';').replaceAll('.', ',').replaceAll('\n', '\r\n'),
  'tabs in UTF-16': (text) => Buffer.from(`\uFEFF${text.replaceAll('~', '\t')}`, 'utf16le'),
  'spaces and CR': (text) => text.replaceAll('~', ' ').replaceAll('\n', '\r'),
  'rows padded by a spreadsheet': (text) =>
    text
      .replace(/(.*)\n/g, (_, line) => `${line}${'~'.repeat(Math.max(0, 4 - line.split('~').length))}\n`)
      .replaceAll('~', ','),
};

async function read(table, options, model = LINE) {
  const { points, warnings } = await fit(model, table, options);
  return { x: [...Object.values(points.columns)[0]], y: [...points.observed], said: warnings.join(' ') };
}

describe.each(Object.entries(SAVINGS))('saved with %s', (_, save) => {
  test.each([
    ['a preamble of settings', `Device~"P-3\nload~kN\ndepth~12\nRate~5\nGain~2\n\n${TABLE}`, /^$/],
    ['a long preamble', `${'load cell offset~0.5\n'.repeat(700)}${TABLE}`, /^$/],
    ['a long table above', `mass~load\n${'1~2\n'.repeat(700)}\n${TABLE}`, /^$/],
    ['a table above, with no gap', `mass~load\n${OTHER_ROWS}${TABLE}`, /^$/],
    ['a summary above', `~depth~load\nmin~1~0.5\nmax~7~6.75\nmean~3.5~3\n\n${TABLE}`, /^$/],
    ['a label in a comment', `# Probe 9\n# Columns: depth~load\n${ROWS}`, /^$/],
    ['a label in a cell of its own', `#~Fields:~depth~load\n${ROWS}`, /^$/],
    ['a comment with its own separators', `% variables = depth, load\n${ROWS}`, /^$/],
    ["R's quoted row names", `"depth"~"load"\n${prefixed((k) => `"${3 * k + 2}"~`)}`, /^$/],
    ['row names that are words', `depth~load\n${prefixed((k) => `pile${k}~`)}`, /^$/],
    ['row numbers', `depth~load\n${prefixed((k) => `${k + 1}~`)}`, /one name short/],
    [
      'a footer',
      `${TABLE}\nResults\nPoints~4\nSlope~1.1\n25%~1.0\n`,
      /4 lines .* left out, the first at line 7/,
    ],
    ['a footer whose title begins with a digit', `${TABLE}\n2nd~reading\n`, /1 line .* at line 7/],
    ['a count of rows', `${TABLE}(4~rows)\n`, /1 line .* at line 6/],
    ['a label with no colon', `# Data ${TABLE}`, /^$/],
    ['a label with a time in it', `# Run at 9:15: ${TABLE}`, /^$/],
    [
      "R's row names and a quoted last column",
      `"depth"~"load"~"soil"\n${prefixed((k) => `"${2 * k + 3}"~`).replaceAll('\n', '~"clay"\n')}`,
      /^$/,
    ],
    [
      'a second comment header over later rows',
      `# ${TABLE}# depth~torque\n8~1\n9~2\n`,
      /Another table begins at line 6/,
    ],
    ['wide digits', TABLE.replace('7~', '７~'), /^$/],
    ['a footer with no gap', `${TABLE}Mean~3\nStd Dev~2.8\n`, /2 lines .* left out, the first at line 6/],
    [
      'a footer under labels',
      `pile~depth~load\n${prefixed(() => 'A~')}Mean~3.5~3\nSD~2.6~2.8\n`,
      /2 lines .* line 6/,
    ],
    [
      'a footer of unknown labels',
      `pile~depth~load\n${prefixed(() => 'A~')}\nSummary\nArea~3.5~3\n`,
      /2 lines .* line 7/,
    ],
    ['statistics in a row', `${TABLE}\nmean~sd\n3~2.8\n`, /begins at line 7/],
    ['a second table', `${TABLE}depth~torque\n${OTHER_ROWS}`, /Another table begins at line 6/],
    ['a second comment header', `# ${TABLE}# depth~torque\n${OTHER_ROWS}`, /Another table begins at line 6/],
    [
      'a comment header of other names',
      `# ${TABLE}\n# volts~amps\n8~1\n9~2\n`,
      /Another table begins at line 7/,
    ],
    ['a header on each page', TABLE.replace('\n4', '\n\nPage two\ndepth~load\n4'), /may begin at line 5/],
    ['a remark with a word for each column', TABLE.replace('\n4', '\n# probe changed\n4'), /^$/],
  ])('%s', async (_, table, said) =>
    expect(await read(save(table))).toEqual({ x: DEPTHS, y: LOADS, said: expect.stringMatching(said) }),
  );

  test.each([
    [`Dry\n${TABLE}\nWet\ndepth~load\n${OTHER_ROWS}`, /2 tables .* at line 2, line 9\..*--table/],
    [`# ${TABLE}\n\n# depth~load\n${OTHER_ROWS}`, /2 tables .* at line 1, line 8\./],
    [`${TABLE}\nWet\n${OTHER_ROWS}`, /2 tables .* at line 1, line 7\./],
  ])("two tables with the model's columns: %#", async (text, message) => {
    const table = save(text);
    await expectRefusal(read(table), 'invalid-data', message);
    await expectRefusal(read(table, { table: 3 }), 'invalid-data', /no table 3/);
    const second = [90.5, 80.5, 70.5, 60.5];
    expect(await read(table, { table: 1 })).toMatchObject({ y: LOADS, said: '' });
    expect(await read(table, { table: 2 })).toMatchObject({ y: second, said: '' });
    expect(await read(table, { table: 'all' })).toMatchObject({ y: [...LOADS, ...second], said: '' });
  });

  test.each(['depth~load\n', '\n\n', '# run 2\n'])(
    'rows that start again after %j are not merged in silence',
    async (gap) => {
      const { y, said } = await read(save(TABLE + gap + OTHER_ROWS));
      expect([y.length, said]).toEqual([8, expect.stringMatching(/second table may begin at line [68]/)]);
    },
  );

  test('two tables of the same groups are two tables', () => {
    const block = `pile~depth~load\n${prefixed(() => 'A~')}${prefixed(() => 'B~')}\n`;
    return expectRefusal(fit(LINE, save(block + block), { by: 'pile' }), 'invalid-data', /line 1, line 11/);
  });

  test('groups may each have a header', async () => {
    const block = (name) => `Pile ${name}\npile~depth~load\n${prefixed(() => `${name}~`)}\n`;
    const { groups, warnings } = await fit(LINE, save(block('A') + block('B')), { by: 'pile' });
    expect([groups.map(({ rows }) => rows), warnings]).toEqual([[4, 4], []]);
  });

  test.each([
    ['depth~load~load\n1~2~3\n2~4~5\n', [1, 1, 2, 2]],
    ['depth~load~depth~load\n1~2~6~3\n2~4~7~5\n', [1, 6, 2, 7]],
  ])('replicates: %#', async (table, x) =>
    expect(await read(save(table))).toEqual({
      x,
      y: [2, 3, 4, 5],
      said: expect.stringMatching(/2 columns.*replicates/),
    }),
  );

  test('per cent signs', async () =>
    expect(await read(save('depth~load\n1~0\n2~12.5%\n4~50%\n'))).toEqual({
      x: [1, 2, 4],
      y: [0, 12.5, 50],
      said: expect.stringMatching(/50% is 50/),
    }));

  test('dates with times', async () =>
    expect(
      await read(save('depth~load\n2023-12-31 18:00~1\n2024-01-01 06:00~2\n2024-01-03 18:00~4\n')),
    ).toEqual({
      x: [0, 0.5, 3],
      y: [1, 2, 4],
      said: expect.stringMatching(/days since the earliest, 2023-12-31T18:00/),
    }));
});

test('of tables side by side, the one with the left side is read', async () =>
  expect(await read('depth,mass,,depth,load\n1,9,,5,2\n2,8,,6,3\n')).toMatchObject({ x: [5, 6], y: [2, 3] }));

describe('dates and clock times', () => {
  const times = (cells, options, header = 'date') =>
    read(
      `${header};load\n${cells
        .split('|')
        .map((cell, k) => `${cell};${k}\n`)
        .join('')}`,
      options,
      'load = a*date',
    );

  test.each([
    '2020-02-27|2020-03-01|2021-03-01',
    '2020/2/27|2020/3/1|2021/3/1',
    '27.02.2020|01.03.2020|01.03.2021',
    '27/02/20|01/03/20|01/03/21',
    '2/27/2020|3/1/2020|3/1/2021',
    '27-Feb-20|1-Mar-20|1-Mar-21',
    'Feb 27, 2020|March 1st, 2020|Mon, Mar. 1 2021',
    '27. Februar 2020|1 mars 2020|1 de marzo de 2021',
    '27FEB2020|01MAR2020|01MAR2021',
    '2020年2月27日|2020年3月1日|2021年3月1日',
    '20200227|20200301|20210301',
    '2020-02-27T00:00:00Z|2020-03-01T02:00:00.000+02:00|2021-02-28 19:00 -0500',
    '2/27/2020 12:00 AM|3/1/2020 0:00|3/1/2021 12:00:00 am',
  ])('%s', async (cells) =>
    expect(await times(cells)).toMatchObject({
      x: [0, 3, 368],
      said: 'The dates in column "date" are read as days since the earliest, 2020-02-27.',
    }),
  );

  test.each([
    ['Mar 2020|Jan 2020|2020-02', [60, 0, 31], /earliest, 2020-01-01/],
    ['01.02.2020|01.03.2020', [0, 29], /either way round.*day first/],
    ['01/11/2020|01/12/2020|02/01/2020', [0, 1, 21], /either way round.*month first/],
    ['9:59:58|10:00:00.5|10:01:00', [0, 2.5, 62], /seconds since the earliest, 9:59:58/],
    ['11:59 AM|12:01 PM|1:00 PM', [0, 120, 3660], /seconds/],
    ['23:59:00|00:01:00|12:00:00|23:00:00|01:00:00', [0, 120, 43260, 82860, 90060], /past midnight/],
    ['20:00:00|01:00:00|09:00:00|03:00:00', [68400, 0, 28800, 7200], /earliest, 01:00:00\.$/],
    ['43888|43891', [43888, 43891], /spreadsheet's days since 1900/],
    ['0:00|1:30|26:00', [0, 5400, 93600], /hours and minutes/],
    ['00:59.5|01:00.0', [0, 0.5], /seconds/],
  ])('%s', async (cells, x, said) =>
    expect(await times(cells)).toMatchObject({ x, said: expect.stringMatching(said) }),
  );

  test('the header may say that they are minutes', async () =>
    expect((await times('0:00|1:30', {}, 'date (mm:ss)')).x).toEqual([0, 90]));

  test('an order that nothing decides is asked for', async () => {
    const cells = '01/02/2021|01/03/2021|01/04/2021';
    await expectRefusal(times(cells), 'invalid-data', /line 2.*either way round.*--date-order/);
    expect((await times(cells, { dateOrder: 'dmy' })).x).toEqual([0, 28, 59]);
    expect((await times(cells, { dateOrder: 'mdy' })).x).toEqual([0, 1, 2]);
  });

  test.each([
    ['2021-02-27|2021-02-29', /line 3.*is no date/],
    ['13/01/2021|01/14/2021', /line 3.*is no date with the day first/],
    ['2021-02-27|44255', /line 3.*is a number, and "2021-02-27" at line 2/],
    ['0|2021-02-27|2021-02-28', /line 2.*is not a date/],
    ['2021-02-27|12:00', /line 3.*has no date/],
    ['5%|0.07', /line 3.*is a number, and "5%" at line 2 is a percentage/],
  ])('%s is refused', (cells, message) => expectRefusal(times(cells), 'invalid-data', message));

  test('Date objects in arrays', async () => {
    const depth = [new Date('2020-03-01'), new Date('2020-02-27'), null];
    expect(await read({ depth, load: [1, 2, 3] })).toMatchObject({
      x: [3, 0],
      said: expect.stringMatching(/days since/),
    });
  });
});

describe('names', () => {
  const table = "f/kHz,Z' (Ω),Z'' (Ω),a=b?,pi,x`y\n1,2,3,4,5,6\n2,4,6,8,10,12\n";

  test.each([
    ["`Z' (Ω)` = k*`f/kHz`", 2],
    ["`Z''` = k*f", 3],
    ['`a=b?` = k*f', 4],
    ['`pi` = k*f', 5],
    ['`x``y` = `f/kHz` > 0 ? k*`f/kHz` : 0', 6],
  ])('%s', async (model, k) =>
    expect((await fit(model, table)).parameters).toEqual({ k: expect.closeTo(k, 12) }),
  );

  test.each([
    ['y = k*f', 'invalid-data', /are `f\/kHz`, `Z' \(Ω\)`, `Z'' \(Ω\)`, `a=b\?`, `pi` and `x``y`/],
    ["`pi` = k*f + `Z'''`", 'invalid-data', /no column `Z'''`/],
    ['Z = k*f', 'invalid-data', /could be column 2, `Z' \(Ω\)`, or column 3/],
    ["Z' = k*f", 'syntax', /backquotes, as in `Z'`/],
    ["`Z' = k*f", 'syntax', /backquote is not closed/],
  ])('%s is refused', (model, code, message) => expectRefusal(fit(model, table), code, message));

  test.each(['rate', 'cell', 'dates'])('%s is a fair parameter beside date and well', async (name) => {
    const { parameters } = await fit(`y = ${name}*x`, 'date,well,x,y\n1,A,1,2\n2,A,2,4\n');
    expect(parameters).toEqual({ [name]: expect.closeTo(2, 12) });
  });
});

test('an abort is heard while a long table is read', async () => {
  const { stop, rows, warnings } = await fit(LINE, `depth,load\n${'1,2\n2,4\n'.repeat(15_000)}`, {
    signal: AbortSignal.abort(),
  });
  expect([stop, rows, warnings[0]]).toEqual([
    'aborted',
    20_000,
    expect.stringMatching(/as far as line 20002/),
  ]);
});
