/** Reads two objectives that pull against each other. */
import { compileField, type Interval, readDomain } from '../setup/formulas.js';
import type { Problem, TradeOff } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';

export interface Dilemma extends Problem {
  tradeOff: TradeOff;
  /** The objectives' names. */
  titles: string[];
  /** The variables' names. */
  names: string[];
  bounds: Interval[];
}

const FIELDS = ['first', 'second'];
/** Enough to look like a curve, and few enough to click on. */
const FRONT_SIZE = 150;

/** "mass:", "max profit:" or "max:", before a formula. */
const HEADING = /^\s*(?:(min|max)(?:imi[sz]e)?(?=[\s:]))?([\p{L}\d ]{0,30}):/u;

export async function poseDilemma({ texts }: Pick<Setup, 'texts'>): Promise<Dilemma> {
  const { names, bounds, box, options } = readDomain(texts);
  const tradeOff: TradeOff = { objectives: [], goals: [], size: FRONT_SIZE };
  const titles: string[] = [];
  for (const field of FIELDS) {
    const [heading = '', goal, title = ''] = HEADING.exec(texts[field]) ?? [];
    const objective = texts[field].slice(heading.length).trim();
    await compileField(field, objective, box, texts[field]);
    tradeOff.objectives.push(objective);
    tradeOff.goals.push(goal === 'max' ? 'max' : 'min');
    titles.push(title.trim() || `${field} objective`);
  }
  const [objective] = tradeOff.objectives;
  const { wgsl } = await compileField('constraints', objective, options, texts.constraints);
  return { objective, options, wgsl, tradeOff, titles, names, bounds };
}
