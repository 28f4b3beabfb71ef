/** Refusals that several parts of the lowering make. */
import { messageOf } from '../../errors.js';
import { quote } from '../../wording.js';
import { DataProblem } from '../outer/properties.js';
import { Context } from './context.js';
import { EFFECTS } from './memory.js';

/** Refuses if `look` throws, as the getters and proxies among the user's objects may. */
export function looking<Result>(context: Context, look: () => Result): Result {
  try {
    return look();
  } catch (error) {
    return context.refuse(
      error instanceof DataProblem ? error.message : `reading it throws ${quote(messageOf(error))}.`,
    );
  }
}

/** Refuses what does more than give a value, so that no way round it is tried. */
export function refuseEffect(context: Context, reason: string): never {
  return context.refuseFinally(reason, EFFECTS);
}

export function refuseConsole(context: Context): never {
  return refuseEffect(
    context,
    'compiled code cannot print. Remove the call, or watch the run with onProgress.',
  );
}
