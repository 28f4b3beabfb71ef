/** Reads the model and the table, and puts a fault in the field that has it. */
import { fit, SwarmoptError } from 'swarmopt';
import type { Problem } from '../setup/job.js';
import { FieldError, messageOf, type Setup } from '../setup/setup.js';
import { type Abscissa, abscissaOf } from './abscissa.js';

export interface Fitting extends Problem {
  abscissa: Abscissa;
  observed: number[];
}

export async function poseFit({ texts: { model, table } }: Setup): Promise<Fitting> {
  try {
    // Aborted from the start, it reads everything and searches nothing.
    const { points } = await fit(model, table, { signal: AbortSignal.abort() });
    const [abscissa, observed] = [abscissaOf(points), [...points.observed]];
    return { objective: model, table, options: {}, wgsl: '', abscissa, observed };
  } catch (error) {
    const message = messageOf(error);
    const { code, place } = error instanceof SwarmoptError ? error : ({} as Partial<SwarmoptError>);
    if (code === 'invalid-data' && !place) throw new FieldError(message, 'table', ...lineIn(table, message));
    const offset = place ? model.indexOf(place.source) : -1;
    const span = place && offset >= 0 ? [offset + place.start, offset + place.end] : [];
    throw new FieldError(message, 'model', ...span);
  }
}

/** The span of the line that a message names, or else of the first. */
function lineIn(table: string, message: string): [number, number] {
  const lines = table.split('\n', Number(/\bline ([\d,]+)/i.exec(message)?.[1].replaceAll(',', '') ?? 1));
  const end = lines.join('\n').length;
  return [end - (lines.at(-1)?.length ?? 0), end];
}
