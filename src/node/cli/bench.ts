/** `swarmopt bench`: the bench page's sweep, in a terminal. */
import type { Command } from 'commander';
import type { BenchFlags } from './bench-settings.js';
import { collect, numberFlag } from './flags.js';

/** A flag whose placeholder is `<n>`, `<s>` or `<value>` takes a number. */
const FLAGS = {
  'Sweep:': [
    ['--full', 'start from the full sweep, which takes many minutes'],
    ['--parts <list>', 'any of verification,speed,quality,answer'],
    [
      '--backends <list>',
      'any of webgpu,wasm,cpu; one alone also runs the quality cases; auto is for answer alone',
    ],
    ['--methods <list>', 'such as pso,de,ga; auto is for quality alone'],
    [
      '--problems <list>',
      'rastrigin, rosenbrock, ackley, griewank, schwefel, levy, sphere, bbob-1 to bbob-24; for answer, real problems such as lj13',
    ],
    ['--dimensions <list>', 'such as 8,32'],
    ['--populations <list>', 'such as 64,4k,1M, where k is 1,024'],
    ['--seed <n>', 'the first seed'],
    ['--memory <n>', 'skip a case that needs more MiB than this'],
  ],
  'Your own problem:': [
    ['--objective <text>', 'a formula in x1…xn, or a JavaScript function; needs --bounds and --dimensions'],
    ['--bounds <range>', 'min:max, for every variable'],
    ['--optimum <value>', 'its lowest value, if known'],
  ],
  'Speed:': [
    ['--samples <n>', 'timed samples of each case'],
    ['--sample-seconds <s>', 'the least length of a sample'],
    ['--case-seconds <s>', 'skip a case that would take longer'],
    ['--total-seconds <s>', 'skip the cases that are left after this long'],
  ],
  'Quality, and time to the answer:': [
    ['--seeds <n>', 'runs of each case'],
    ['--target <value>', 'how near the optimum counts as success'],
    ['--max-evaluations <n>', 'the budget of a run'],
    ['--run-seconds <s>', 'the longest that a run may take'],
  ],
  'Output:': [
    ['--out <file>', 'save the results as JSON, which the page and --load read'],
    ['--csv <file>', 'save a summary for a spreadsheet'],
    ['--json', 'print the results alone, as JSON'],
  ],
};

export function addBenchCommand(program: Command): void {
  const command = program
    .command('bench')
    .description('measure the speed and quality of this machine’s back ends, in about 30 seconds');
  for (const [group, flags] of Object.entries(FLAGS)) {
    command.optionsGroup(group);
    for (const [flag, description] of flags) {
      if (/<(n|s|value)>$/.test(flag)) command.option(flag, description, numberFlag(flag.split(' ')[0]));
      else command.option(flag, description);
    }
  }
  command
    .option('--load <file>', 'show saved results and measure nothing; repeat to compare machines', collect)
    .action(async (flags: BenchFlags) => (await import('./bench-run.js')).bench(flags));
}
