/**
 * The objective that populations search, as the text of a function that the compiler can take to any back end.
 * Its variables are genes in [−1, 1], one for each parameter that is not linear. No name of the user's is in it.
 */
import { Builder, data, float, input } from '../compiler/build.js';
import type { Expression, Statement } from '../compiler/ir.js';
import { clamp } from '../problem/space.js';
import type { Model } from './model.js';
import type { Scale } from './scales.js';
import { emit } from './tape.js';

export interface Gene {
  range: [number, number];
  /** The parameter that the gene stands for, in x1…xn: both a formula and JavaScript. */
  formula: string;
}

/** Keeps the ends of a gene's range finite: they stand for sizes 10⁴ to the power of the reach, either way. */
const MARGIN = 1e-4;
/** Bounds no wider than this many times a parameter's likely size are searched evenly. */
const NARROW = 100;

const literal = (value: number): string => `(${value})`;

function clamped(text: string, lower: number, upper: number): string {
  const above = lower > -Infinity ? `Math.max(${text}, ${literal(lower)})` : text;
  return upper < Infinity ? `Math.min(${above}, ${literal(upper)})` : above;
}

/** Half of a gene's values stand for sizes within 3 to the power of `reach` of the likely one, of either sign. */
export function genesOf({ linear, lower, upper }: Model, scales: Scale[], reach: number): Gene[] {
  return scales.slice(linear).map(({ size, centre: place }, k) => {
    const [gene, min, max] = [`x${k + 1}`, lower[linear + k], upper[linear + k]];
    const centre = clamp(place ?? 0, min, max);
    const span = Math.max(size, Math.abs(centre - (place ?? 0)));
    if (max - min <= NARROW * span) {
      return {
        range: [0, 1],
        formula: clamped(`${literal(min)} + ${literal(max - min)} * ${gene}`, min, max),
      };
    }
    const rest = `(${1 + MARGIN} - Math.abs(${gene}))`;
    const offset =
      place === undefined
        ? `(${gene} < 0 ? -1 : 1) * Math.pow((Math.abs(${gene}) + ${MARGIN}) / ${rest}, ${reach})`
        : `${gene} / ${rest}`;
    return {
      range: [min < centre ? -1 : 0, max > centre ? 1 : 0],
      formula: clamped(`${literal(centre)} + ${literal(span)} * ${offset}`, min, max),
    };
  });
}

// prettier-ignore
const SIGNS: Record<string, string> = {
  add: '+', sub: '-', mul: '*', div: '/', rem: '%', lt: '<', le: '<=', eq: '===', ne: '!==', and: '&&', or: '||',
};
const CALLS: Record<string, string> = {
  neg: '-',
  not: '!',
  isNaN: 'Number.isNaN',
  isFinite: 'Number.isFinite',
};

function print(node: Expression): string {
  switch (node.kind) {
    case 'constant':
      return node.type === 'bool' ? String(node.value === 1) : literal(node.value);
    case 'variable':
      return `v${node.id}`;
    case 'select':
      return `(${print(node.test)} ? ${print(node.whenTrue)} : ${print(node.whenFalse)})`;
    case 'operation': {
      const args = node.args.map(print);
      if (node.operation in SIGNS) return `(${args.join(` ${SIGNS[node.operation]} `)})`;
      return `(${CALLS[node.operation] ?? `Math.${node.operation}`}(${args}))`;
    }
    default: {
      const index = node.index.kind === 'constant' ? node.index.value : 0;
      return node.kind === 'input' ? `p${index}` : `data.column${index}[i]`;
    }
  }
}

const printBlock = (block: Statement[]): string[] =>
  block.flatMap((line) => (line.kind === 'assign' ? [`const v${line.id} = ${print(line.value)};`] : []));

/**
 * The logarithm of the least residual sum that the linear parameters allow. They are eliminated row by row with
 * Gentleman's rotations (1973), which need no storage and, unlike the normal equations, hold up in f32.
 * `data` has `column0…` as in Rows, with the weights scaled so that the observed values' squares sum to 1.
 */
export function lossText(
  model: Model,
  scales: Scale[],
  genes: Gene[],
  rows: number,
  isDouble: boolean,
): string {
  const { linear, predictors, lower, upper } = model;
  const builder = new Builder();
  const { perRow, value, slopes } = emit(builder, model.tape, {
    leaf: (step) =>
      step.kind === 'column'
        ? data('run', step.value)
        : step.value < linear
          ? float(0)
          : input(step.value - linear),
    slopes: linear,
    isLinear: true,
  });
  const terms = Array.from({ length: linear }, (_, j) => j);
  const after = (j: number): number[] => [...terms.slice(j + 1), linear];
  const rotation = (j: number): string[] => [
    `const grown${j} = d${j} + w * t${j} * t${j}, share${j} = 1 / grown${j};`,
    `const c${j} = d${j} * share${j}, s${j} = w * t${j} * share${j};`,
    `w *= c${j}; d${j} = grown${j};`,
    ...after(j).map(
      (k) => `{ const t = t${k}; t${k} -= t${j} * r${j}_${k}; r${j}_${k} = c${j} * r${j}_${k} + s${j} * t; }`,
    ),
  ];
  // Back substitution, in which holding a parameter to its bounds adds to the sum.
  const substitution = (j: number): string[] => [
    `const free${j} = ${[`r${j}_${linear}`, ...terms.slice(j + 1).map((k) => `r${j}_${k} * z${k}`)].join(' - ')};`,
    `const z${j} = ${clamped(`free${j}`, lower[j] / scales[j].size, upper[j] / scales[j].size)};`,
    `sum += d${j} * (z${j} - free${j}) ** 2;`,
  ];
  const isBounded = terms.some((j) => lower[j] > -Infinity || upper[j] < Infinity);
  return [
    ...genes.map(({ formula }, k) => `const p${k} = ${formula};`),
    ...printBlock(builder.body),
    ...terms.map(
      (j) => `let d${j} = ${isDouble ? 1e-200 : 1e-20}, ${after(j).map((k) => `r${j}_${k} = 0`)};`,
    ),
    'let sum = 1e-20;',
    `for (let i = 0; i < ${rows}; i++) {`,
    ...printBlock(perRow),
    `const root = data.column${predictors.length + 1}[i];`,
    `let w = 1, t${linear} = root * (data.column${predictors.length}[i] - ${print(value)});`,
    ...terms.map((j) => `let t${j} = root * ${literal(scales[j].size)} * ${print(slopes[j])};`),
    ...terms.flatMap(rotation),
    `sum += w * t${linear} * t${linear};`,
    '}',
    ...(isBounded ? terms.toReversed().flatMap(substitution) : []),
    'return Math.log(sum);',
  ].join('\n');
}
