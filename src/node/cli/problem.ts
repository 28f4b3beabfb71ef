/** What `minimize`, `maximize` and `pareto` share: the flags that state a problem, and its opening. */
import type { Command } from 'commander';
import { isRecord } from '../../problem/checks.js';
import { badFlag, collect, numberFlag, valuesFlag } from './flags.js';
import { addCostlyFlags, type ObjectiveFlags, type OpenObjective, openObjective } from './objective.js';
import { addSearchFlags, searchOptions } from './search-flags.js';

export function addProblemFlags(command: Command): Command {
  allowLeadingMinus(command);
  return addCostlyFlags(addSearchFlags(command))
    .optionsGroup('Problem:')
    .option(
      '--permutation <n>',
      'search the orderings of 0…n−1, in place of bounds',
      numberFlag('--permutation'),
    )
    .option('-c, --constraints <formula>', 'such as "x + y <= 1"; repeat for more', collect)
    .option('--penalty <weights>', 'rank by a penalised value: weight=100,jump=1', collect)
    .option(
      '--equality-tolerance <t>',
      'how far from equal the sides of an equality may be',
      numberFlag('--equality-tolerance'),
    );
}

/** Before the first flag, a word such as "-x1^2" is a formula. */
function allowLeadingMinus(command: Command): void {
  const parseOptions = command.parseOptions.bind(command);
  const isFlag = (word: string): boolean =>
    word.startsWith('--') || word === '-h' || command.options.some(({ short }) => short === word);
  command.parseOptions = (words) => {
    const end = words.findIndex(isFlag);
    return parseOptions(
      words.map((word, i) => ((end < 0 || i < end) && word.startsWith('-') ? ` ${word}` : word)),
    );
  };
}

/** The flags override the options that come with the objective. */
export async function openProblem(
  text: string | undefined,
  all: ObjectiveFlags & Record<string, unknown>,
  hasLists = false,
): Promise<{ source: OpenObjective; options: Record<string, unknown> }> {
  const { penalty, command, redis, queue, timeout, ...flags } = all;
  const given = searchOptions(flags);
  if (penalty) {
    const values = [valuesFlag('--penalty', penalty as string[])].flat();
    if (values.length > 1) badFlag('--penalty', 'one weight, or weight=…,jump=…', String(penalty));
    given.penalty = values[0];
  }
  const source = await openObjective(text, { command, redis, queue, timeout }, flags.concurrency, hasLists);
  const options = { ...source.options, ...given };
  if (isRecord(source.options.data) && isRecord(given.data))
    options.data = { ...source.options.data, ...given.data };
  return { source, options };
}
