/** The flags that every searching command has: the options, in kebab case. */
import type { Command } from 'commander';
import { isRecord } from '../../problem/checks.js';
import { boundsFlag, collect, methodFlag, numberFlag, valuesFlag } from './flags.js';

const NUMBER_FLAGS = {
  'Method:': [
    ['--population <n>', 'members in the population'],
    ['--seed <n>', 'repeats a run; without it one is drawn and reported'],
    ['--threads <n>', 'threads for the wasm back end'],
  ],
  'Stopping:': [
    ['--max-iterations <n>', 'stop after this many iterations'],
    ['--max-evaluations <n>', 'never evaluate more points than this'],
    ['--max-seconds <s>', 'stop after this long'],
    ['--target <value>', 'stop at a feasible point at least this good'],
    ['--tolerance <t>', 'how small moves must be to count as converged; 0 for never'],
    ['--stall-iterations <n>', 'stop after this many iterations with no gain; inf for never'],
    ['--stall-seconds <s>', 'stop after this long with no gain'],
  ],
};

export function addSearchFlags(command: Command): Command {
  command
    .optionsGroup('Problem:')
    .option(
      '-b, --bounds <range>',
      '-5:5, x=-2:2, n=1:9:integer, k=1e-6:1:log, t=0:1:step=0.1 or m=a,b,c; repeat for more',
      collect,
    )
    .option('-d, --dimensions <n>', 'how many variables share one range', numberFlag('--dimensions'))
    .option('--x0 <point>', 'a start point: 1,2 or x=1,y=2', collect)
    .option('--data <values>', 'constants for the objective: z=10,k=2 or JSON', collect)
    .optionsGroup('Method:')
    .option(
      '-m, --method <name>',
      'auto (default), pso, pso:inertia=0.6,topology=ring, or a chain such as grid,sa,bfgs',
      collect,
    )
    .option('--backend <name>', 'auto (default), webgpu, wasm or cpu')
    .option('--precision <kind>', 'auto (default), single or double')
    .option('--polish', 'finish with a local search in double precision (default)')
    .option('--no-polish', 'leave that out');
  for (const [group, flags] of Object.entries(NUMBER_FLAGS)) {
    command.optionsGroup(group);
    for (const [flag, description] of flags)
      command.option(flag, description, numberFlag(flag.split(' ')[0]));
  }
  return command
    .optionsGroup('Output:')
    .option('--checkpoint <file>', 'save the run here as it goes; the same command resumes from it')
    .option('--json', 'print the result alone, as JSON');
}

/** Adds the methods' names to the help of each command that takes one. They load only when help is asked for. */
export async function listMethodsInHelp(commands: readonly Command[]): Promise<void> {
  const names = (await import('../../methods/index.js')).METHODS.map(({ name }) => name);
  for (const option of commands.flatMap(({ options }) => options))
    if (option.long === '--method') option.description += `. The methods are ${names.join(', ')}`;
}

/** The options that the flags stand for; those that commander has read already pass through. */
export function searchOptions(flags: Record<string, unknown>): Record<string, unknown> {
  const { bounds, x0, data, method } = flags as Record<string, string[] | undefined>;
  const variables = bounds && boundsFlag(bounds);
  const choices = [variables, ...Object.values(variables ?? {})].flatMap((variable) =>
    isRecord(variable) && Array.isArray(variable.choices) ? variable.choices : [],
  );
  return {
    ...flags,
    ...(bounds && { bounds: variables }),
    ...(x0 && { x0: valuesFlag('--x0', x0, choices) }),
    ...(data && { data: valuesFlag('--data', data) }),
    ...(method && { method: methodFlag(method) }),
  };
}
