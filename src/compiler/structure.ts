/** What the form of a program shows about each of its outputs. A property is claimed only where it is proved. */
import { arrayPlace, type Place, placeRead, placesWritten } from './derivative/flow.js';
import type { Expression, Operation, Program, Statement } from './ir.js';
import { childrenOf } from './walk.js';

const SMOOTHNESS = ['smooth', 'piecewise', 'stepped'] as const;

export interface Structure {
  /** 'piecewise' has kinks or branches on the point; 'stepped' rounds it, or looks things up by it. */
  smoothness: (typeof SMOOTHNESS)[number];
  /** Whether its gradient is other than zero anywhere. A stepped output may have one, as `floor(x) + y` does. */
  hasSlope: boolean;
  isLinear: boolean;
  /** Whether it is a sum of functions of one input each. */
  isSeparable: boolean;
}

/** How a value is made of the inputs: of none, of the one with this index, as a sum of such, or in any way. */
type Inputs = 'none' | `at ${string}` | 'sum' | 'any';

/** For an array whose element i is made of input i alone. */
const OWN_INPUT = 'at its own index';

interface Form {
  inputs: Inputs;
  /** An index into SMOOTHNESS. */
  roughness: number;
  hasSlope: boolean;
  isLinear: boolean;
}

const FIXED: Form = { inputs: 'none', roughness: 0, hasSlope: false, isLinear: true };
const [KINKED, STEPPED] = [1, 2];

// prettier-ignore
const ROUGHNESS: Partial<Record<Operation, number>> = {
  abs: KINKED, min: KINKED, max: KINKED, lt: KINKED, le: KINKED, eq: KINKED, ne: KINKED, sign: KINKED, rem: KINKED,
  floor: STEPPED, ceil: STEPPED, round: STEPPED, trunc: STEPPED, toInt: STEPPED,
};

const isSingle = (inputs: Inputs): boolean => inputs.startsWith('at ');

/** The form of a sum, and also of a value that may be either. */
function added(a: Form, b: Form): Form {
  if (a.inputs === 'none' || b.inputs === 'none') return a.inputs === 'none' ? b : a;
  return {
    inputs: a.inputs === b.inputs ? a.inputs : a.inputs === 'any' || b.inputs === 'any' ? 'any' : 'sum',
    roughness: Math.max(a.roughness, b.roughness),
    hasSlope: a.hasSlope || b.hasSlope,
    isLinear: a.isLinear && b.isLinear,
  };
}

/** The form of a function, not linear, of `args`. */
function functionOf(args: Form[], roughness = 0): Form {
  const form = args.reduce(added, FIXED);
  if (form.inputs === 'none') return form;
  const inputs = isSingle(form.inputs) ? form.inputs : 'any';
  return { ...form, inputs, roughness: Math.max(form.roughness, roughness), isLinear: false };
}

const flat = (form: Form): Form => ({ ...form, hasSlope: false });

/** `value` where `chooser`, a test or an index, has chosen it. */
const chosenBy = (chooser: Form, value: Form): Form =>
  chooser.inputs === 'none' ? value : functionOf([flat(chooser), value], KINKED);

/** Forgets which input a value is made of, once the index that named it means something else. */
const unnamed = (form: Form): Form => (isSingle(form.inputs) ? { ...form, inputs: 'sum' } : form);

const isSame = (a: Form, b: Form): boolean =>
  a.inputs === b.inputs &&
  a.roughness === b.roughness &&
  a.hasSlope === b.hasSlope &&
  a.isLinear === b.isLinear;

class Analysis {
  private forms = new Map<Place, Form>();
  /** How often each place has changed, so that equal names mean equal indices. */
  private readonly versions = new Map<Place, number>();

  formOf(node: Expression): Form {
    if (node.kind === 'constant') return FIXED;
    if (node.kind === 'variable') return this.held(node.id);
    const args = childrenOf(node).map((child) => this.formOf(child));
    if (node.kind === 'select') return chosenBy(args[0], added(args[1], args[2]));
    if (node.kind === 'operation') return this.operation(node, args);
    const own: Inputs = `at ${this.nameOf(node.index)}`;
    let found = node.kind === 'element' ? this.held(arrayPlace(node.array)) : FIXED;
    if (node.kind === 'input') found = { ...FIXED, inputs: own, hasSlope: true };
    else if (found.inputs === OWN_INPUT) found = { ...found, inputs: own };
    return chosenBy(functionOf(args, STEPPED), found);
  }

  private operation({ operation, type }: Extract<Expression, { kind: 'operation' }>, args: Form[]): Form {
    const [a, b] = args;
    if (operation === 'add' || operation === 'sub') return added(a, b);
    if (operation === 'neg' || (operation === 'div' && type === 'float' && b.inputs === 'none')) return a;
    if (operation === 'mul' && (a.inputs === 'none' || b.inputs === 'none')) return added(a, b);
    const form = functionOf(args, ROUGHNESS[operation]);
    return type !== 'float' || operation === 'sign' || ROUGHNESS[operation] === STEPPED ? flat(form) : form;
  }

  private held(place: Place): Form {
    return this.forms.get(place) ?? FIXED;
  }

  private nameOf(node: Expression): string {
    if (node.kind === 'constant') return `${node.value}`;
    const place = placeRead(node);
    const head =
      place === undefined
        ? node.kind === 'operation'
          ? node.operation
          : node.kind
        : `#${place}.${this.versions.get(place)}`;
    return `${head}${node.kind === 'data' ? node.scope : ''}(${childrenOf(node).map((child) => this.nameOf(child))})`;
  }

  private set(place: Place, form: Form): void {
    this.forms.set(place, form);
    this.versions.set(place, (this.versions.get(place) ?? 0) + 1);
  }

  /** `control` is the form of the tests that lead here. */
  run(block: Statement[], control: Form): void {
    for (const node of block) {
      if (node.kind === 'assign') {
        this.set(node.id, chosenBy(control, this.formOf(node.value)));
      } else if (node.kind === 'store') {
        const chooser = added(control, functionOf([this.formOf(node.index)], STEPPED));
        const form = chosenBy(chooser, this.formOf(node.value));
        const stored: Form =
          form.inputs === `at ${this.nameOf(node.index)}` ? { ...form, inputs: OWN_INPUT } : unnamed(form);
        this.set(arrayPlace(node.array), chosenBy(chooser, added(this.held(arrayPlace(node.array)), stored)));
      } else if (node.kind === 'if') {
        this.branch(node, added(control, this.formOf(node.test)));
      } else {
        this.loop(node, control);
      }
    }
  }

  private branch(node: Extract<Statement, { kind: 'if' }>, control: Form): void {
    const places = [...placesWritten([node])];
    const before = places.map((place) => this.held(place));
    this.run(node.whenTrue, control);
    const ifTrue = places.map((place) => this.held(place));
    places.forEach((place, i) => this.set(place, before[i]));
    this.run(node.whenFalse, control);
    places.forEach((place, i) => this.set(place, chosenBy(control, added(ifTrue[i], this.held(place)))));
  }

  private loop(node: Extract<Statement, { kind: 'for' | 'while' }>, outer: Form): void {
    const places = [...placesWritten([node])];
    const range = node.kind === 'for' ? added(this.formOf(node.from), this.formOf(node.to)) : FIXED;
    for (let isSettled = false; !isSettled;) {
      if (node.kind === 'for') this.set(node.counter, flat(range));
      const before = places.map((place) => this.held(place));
      const control = [outer, range, node.test ? this.formOf(node.test) : FIXED].reduce(added);
      this.run(node.body, control);
      isSettled = true;
      places.forEach((place, i) => {
        const after = this.held(place);
        // A name with a variable in it holds for one round only.
        const form = chosenBy(control, added(before[i], after));
        const lasting = form.inputs.includes('#') ? unnamed(form) : form;
        isSettled &&= isSame(lasting, before[i]) || (node.kind === 'for' && place === node.counter);
        this.set(place, lasting);
      });
    }
  }
}

/** One for each output. */
export function structureOf(program: Program): Structure[] {
  const analysis = new Analysis();
  analysis.run(program.body, FIXED);
  return program.outputs.map((output) => {
    const { inputs, roughness, hasSlope, isLinear } = analysis.formOf(output);
    const smoothness = SMOOTHNESS[inputs !== 'none' && !hasSlope ? STEPPED : roughness];
    return { smoothness, hasSlope, isLinear, isSeparable: inputs !== 'any' };
  });
}
