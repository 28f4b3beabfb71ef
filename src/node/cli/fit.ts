/** `swarmopt fit`. */
import { createReadStream, existsSync, statSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { messageOf, SwarmoptError } from '../../errors.js';
import { quote } from '../../wording.js';
import { fit, type FitOptions, type FitResult, type GroupedFit } from '../index.js';
import { EXIT } from './exit.js';
import { describeFit, describeGroups, withoutData } from './fit-report.js';
import { badFlag, collect, collectNames, numberFlag } from './flags.js';
import { supervised } from './progress.js';
import { printWarnings } from './report.js';
import { searchOptions } from './search-flags.js';

const EXAMPLES = `
Examples:
  swarmopt fit table.csv "P = exp(A - B/(C + T))" --plot fit.svg
  swarmopt fit decay.csv "counts = a*exp(-k*t) + c" --bounds k=0: --weights "1/counts"
  swarmopt fit sweep.txt '\`Re(Z)/Ohm\` = r + q/(1 + (freq/f0)^2)'
  swarmopt fit plate.csv "signal = top/(1 + (half/dose)^slope)" --by well > wells.tsv

Names in the model that are not columns are its parameters. No starting values are needed.
Exit status: 0 for a fit, 1 for none, 2 for bad input.`;

export function addFitCommand(program: Command): void {
  program
    .command('fit')
    .description('fit a model to a table by least squares')
    .argument('<table>', 'a text file of columns with a header, or - for standard input')
    .argument('<model>', 'an equation such as "y = a*exp(-b*x)"')
    .optionsGroup('Model:')
    .option('--x0 <values>', 'starts for any of the parameters: a=1,b=2', collect)
    .option('-b, --bounds <range>', 'k=0:10, k=0: or, to fix it, k=2:2; repeat for more', collect)
    .option('--data <values>', 'constants: R=8.314,g=9.81', collect)
    .option('--parameters <names>', 'names that are parameters, however like a column they are', collectNames)
    .option('--weights <formula>', 'a column, or a formula such as "1/sigma^2"')
    .option('--by <column>', 'fit each group of rows by itself; repeat to group by several', collect)
    .optionsGroup('Table:')
    .option('--delimiter <character>', 'what is between cells, or tab or space; found if left out')
    .option('--decimal <mark>', 'the decimal mark, . or , where the table is ambiguous')
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option('--header <names>', "the columns' names, in place of a header: x,y", collectNames)
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--table <n>', "of several tables with the model's columns: 1, 2, … or all", (text) =>
      text === 'all' ? text : numberFlag('--table')(text),
    )
    .optionsGroup('Search:')
    .option('--no-search', 'follow --x0 to its own minimum, and look no further')
    .option('--backend <name>', 'auto (default), webgpu, wasm or cpu')
    .option('--seed <n>', 'another seed gives another search', numberFlag('--seed'))
    .option('--max-seconds <s>', 'stop after this long', numberFlag('--max-seconds'))
    .optionsGroup('Output:')
    .option('--plot <file.svg>', 'draw the data, the curve and the residuals')
    .option('--json', 'print the result alone, as JSON')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(
  path: string,
  model: string,
  { json, plot, by = [], ...flags }: { json?: boolean; plot?: string; by?: string[] },
): Promise<void> {
  if (plot !== undefined && !/\.svg$/i.test(plot))
    badFlag('--plot', 'the name of a file that ends in .svg', plot);
  const table = await readBytes(path);
  const options = searchOptions({ ...flags, by: by.length > 1 ? by : by[0] }) as FitOptions;
  const result: FitResult | GroupedFit = await supervised({}, ({ signal }) =>
    fit(model, table, { ...options, signal }),
  );
  const fits = 'groups' in result ? (result as GroupedFit).groups : [result];
  printWarnings(result.warnings);
  if (json) console.log(JSON.stringify(result, withoutData));
  else console.log('groups' in result ? describeGroups(result as GroupedFit, by) : describeFit(result));
  process.exitCode = fits.some(({ rss }) => Number.isFinite(rss)) ? EXIT.result : EXIT.noResult;
  if (plot === undefined) return;
  const picture = (await import('../../fitting/plot.js')).plotFits(model, fits);
  try {
    writeFileSync(plot, picture);
  } catch (cause) {
    throw new SwarmoptError(
      'invalid-option',
      `Cannot write the plot to ${quote(plot)}: ${messageOf(cause)}`,
      { cause },
    );
  }
}

async function readBytes(path: string): Promise<Uint8Array> {
  const { checkSize } = await import('../../fitting/table/decode.js');
  if (path !== '-' && !existsSync(path)) {
    const hint = path.includes('=') ? ' The table comes first, then the model.' : '';
    throw new SwarmoptError('invalid-data', `There is no file ${quote(path)}.${hint}`);
  }
  const chunks: Buffer[] = [];
  try {
    if (path !== '-') checkSize(statSync(path).size);
    let size = 0;
    for await (const chunk of path === '-'
      ? process.stdin
      : createReadStream(path, { highWaterMark: 2 ** 20 })) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
  } catch (cause) {
    if (cause instanceof SwarmoptError) throw cause;
    throw new SwarmoptError('invalid-data', `Cannot read ${quote(path)}: ${messageOf(cause)}`, { cause });
  }
  return Buffer.concat(chunks);
}
