/** `swarmopt solve`. */
import type { Command } from 'commander';
import { type Solution, solve, type SolveOptions } from '../index.js';
import { EXIT } from './exit.js';
import { numberFlag } from './flags.js';
import { supervised } from './progress.js';
import { pointRows, printWarnings, table } from './report.js';
import { addSearchFlags, searchOptions } from './search-flags.js';

const EXAMPLES = `
Examples:
  swarmopt solve "x^2 + y^2 = 1" "y = x" --bounds=-2:2 --roots
  swarmopt solve "x*exp(x) = k" --data k=3

Names that are not in --data are the unknowns. Bounds may be left out.
Exit status: 0 for a root, 1 for none, 2 for bad input.`;

export function addSolveCommand(program: Command): void {
  const command = program
    .command('solve')
    .description('find where a system of equations holds')
    .argument('<equations...>', 'such as "x^2 + y^2 = 1" "y = x"')
    .addHelpText('after', EXAMPLES);
  addSearchFlags(command)
    .option('--roots', 'go on past the first root, and list the distinct ones')
    .optionsGroup('Problem:')
    .option(
      '--equality-tolerance <t>',
      'how large a residual may be at a root',
      numberFlag('--equality-tolerance'),
    )
    .action(run);
  for (const option of command.options) {
    if (['--target', '--checkpoint'].includes(option.long!)) option.hideHelp();
    if (option.long === '--bounds') option.description = '-5:5, x=-2:2 or k=1e-6:1:log; repeat for more';
  }

  // An equation such as "-x = 1" is an argument, not a flag.
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) =>
    parseOptions(args.map((arg) => (/^-(?!-|b\S*:).*=/s.test(arg) ? ` ${arg}` : arg)));
}

async function run(equations: string[], { json, ...flags }: Record<string, unknown>): Promise<void> {
  const options = searchOptions(flags);
  const solution = await supervised({}, (supervision) =>
    solve(equations, { ...options, ...supervision } as SolveOptions),
  );
  printWarnings(solution.warnings);
  console.log(json ? JSON.stringify(solution) : describe(solution));
  process.exitCode = solution.solved ? EXIT.result : EXIT.noResult;
}

function describe(solution: Solution<unknown>): string {
  const { solved, roots, seed } = solution;
  const listed = solved && roots ? roots : [solution];
  const blocks = listed.map(({ x, residuals }, k) => {
    const title = !solved
      ? 'No root was found. The nearest point:'
      : roots
        ? `Root ${k + 1} of ${roots.length}:`
        : 'A root:';
    const rows = residuals.map(
      (residual, i) => [`residual ${i + 1}`, String(Number(residual.toPrecision(3)))] as const,
    );
    return `${title}\n${table([...pointRows(x), ...rows])}`;
  });
  return [...blocks, `seed ${seed}`].join('\n\n');
}
