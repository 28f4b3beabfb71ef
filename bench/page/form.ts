/** The form for a sweep. Each field's name is the place of its value in the settings. */
import { CLASSICS, TYPED } from '../../src/bench/problems.js';
import { REAL_PROBLEMS } from '../../src/bench/real-problems.js';
import { BACKENDS, checkSettings, PARTS, readNumbers, type Settings } from '../../src/bench/settings.js';
import { populationLabel } from '../../src/bench/wording.js';
import { element, find } from './dom.js';

type Field = { place: string; label: string } & (
  | { kind: 'number' | 'numbers' | 'code' }
  | { kind: 'some' | 'one'; choices: readonly string[] }
);

const PROBLEMS = [...CLASSICS, TYPED, ...Array.from({ length: 24 }, (_, i) => `bbob-${i + 1}`)];

const number = (place: string, label: string): Field => ({ place, label, kind: 'number' });

function caseFields(part: string, methods: readonly string[]): Field[] {
  return [
    { place: `${part}.methods`, label: 'Methods', kind: 'some', choices: methods },
    { place: `${part}.problems`, label: 'Problems (f1 to f24 are BBOB)', kind: 'some', choices: PROBLEMS },
    { place: `${part}.populations`, label: 'Populations (k is 1,024)', kind: 'numbers' },
    { place: `${part}.dimensions`, label: 'Dimensions', kind: 'numbers' },
  ];
}

function groupsOf(methods: readonly string[]): Record<string, Field[]> {
  return {
    Sweep: [
      { place: 'parts', label: 'Parts', kind: 'some', choices: PARTS },
      number('seed', 'First seed'),
      number('memoryMiB', 'Most memory, MiB'),
    ],
    'Time to the answer': [
      { place: 'answer.backends', label: 'Back ends', kind: 'some', choices: ['auto', ...BACKENDS] },
      {
        place: 'answer.problems',
        label: 'Problems',
        kind: 'some',
        choices: [...Object.keys(REAL_PROBLEMS), TYPED],
      },
      number('answer.seeds', 'Seeds a case'),
      number('answer.runSeconds', 'Most seconds a call'),
    ],
    Speed: [
      { place: 'speed.backends', label: 'Back ends', kind: 'some', choices: BACKENDS },
      ...caseFields('speed', methods),
      number('speed.samples', 'Samples a case'),
      number('speed.sampleSeconds', 'Seconds a sample'),
      number('speed.caseSeconds', 'Most seconds a case'),
      number('speed.totalSeconds', 'Most seconds in all'),
    ],
    Quality: [
      { place: 'quality.backend', label: 'Back end', kind: 'one', choices: ['auto', ...BACKENDS] },
      ...caseFields('quality', [...methods, 'auto']),
      number('quality.seeds', 'Seeds a case'),
      number('quality.target', 'Success within'),
      number('quality.maxEvaluations', 'Most evaluations a run'),
      number('quality.runSeconds', 'Most seconds a run'),
    ],
  };
}

const TYPED_FIELDS: Field[] = [
  { place: 'typed.text', label: 'A formula in x1…xn, or a JavaScript function', kind: 'code' },
  number('typed.dimensions', 'Dimensions'),
  number('typed.min', 'Lower bound'),
  number('typed.max', 'Upper bound'),
  number('typed.optimum', 'Lowest value, if known'),
];

/** Eggholder's function, whose deepest well is hard to find. */
const EXAMPLE = {
  text: '-(x2 + 47) * sin(sqrt(abs(x1/2 + x2 + 47))) - x1 * sin(sqrt(abs(x1 - x2 - 47)))',
  dimensions: 2,
  min: -512,
  max: 512,
  optimum: null,
};

function controlOf(field: Field): HTMLElement {
  const { place: name, label, kind } = field;
  if (!('choices' in field)) {
    const input = element(kind === 'code' ? 'textarea' : 'input', {
      name,
      spellcheck: false,
      autocomplete: 'off',
    });
    return element('label', { className: kind }, element('span', {}, label), input);
  }
  const type = kind === 'one' ? 'radio' : 'checkbox';
  const chips = field.choices.map((value) =>
    element('label', {}, element('input', { type, name, value }), value.replace('bbob-', 'f')),
  );
  return element(
    'div',
    { className: 'chips', role: 'group', ariaLabel: label },
    element('span', {}, label),
    ...chips,
  );
}

type Tree = Record<string, unknown>;

export class SetupForm {
  private readonly form = find<HTMLFormElement>('#setup');
  private readonly fields: Field[];
  private readonly labels: Record<string, string> = {};

  /** `methods` are those that have a population. */
  constructor(methods: readonly string[]) {
    const groups = groupsOf(methods);
    this.fields = Object.values(groups).flat();
    for (const [title, fields] of Object.entries({ ...groups, 'Your problem': TYPED_FIELDS }))
      for (const { place, label } of fields) this.labels[place] = `${title}: “${label}”`;
    find('#fields').append(
      ...Object.entries(groups).map(([title, fields]) =>
        element(
          'div',
          { className: 'fields', role: 'group', ariaLabel: title },
          element('h3', {}, title),
          ...fields.map(controlOf),
        ),
      ),
    );
    find('#typed-fields').append(...TYPED_FIELDS.map(controlOf));
    this.write(TYPED_FIELDS, { typed: EXAMPLE });
  }

  fill(settings: Settings): void {
    this.write(this.fields, settings);
  }

  /** Throws naming the field that is wrong. */
  sweep(): Settings {
    const given = this.read(this.fields);
    const isTyped = ['speed', 'quality', 'answer'].some((part) =>
      ((given[part] as Tree).problems as string[]).includes(TYPED),
    );
    return checkSettings({ ...given, typed: isTyped ? this.read(TYPED_FIELDS).typed : null }, this.labels);
  }

  /** One part, on the typed problem alone. */
  typedSweep(part: 'quality' | 'answer'): Settings {
    const given = this.read([...this.fields, ...TYPED_FIELDS]);
    const own = { ...(given[part] as Tree), problems: [TYPED] };
    return checkSettings({ ...given, parts: [part], [part]: own }, this.labels);
  }

  private inputsOf({ place }: Field): HTMLInputElement[] {
    return [...this.form.querySelectorAll<HTMLInputElement>(`[name="${place}"]`)];
  }

  private write(fields: readonly Field[], source: object): void {
    for (const field of fields) {
      const values = [
        field.place.split('.').reduce<unknown>((tree, key) => (tree as Tree)[key], source),
      ].flat();
      for (const input of this.inputsOf(field)) {
        if ('choices' in field) input.checked = values.includes(input.value);
        else if (field.kind === 'numbers') input.value = (values as number[]).map(listed).join(' ');
        else input.value = String(values[0] ?? '');
      }
    }
  }

  private read(fields: readonly Field[]): Tree {
    const tree: Tree = {};
    for (const field of fields) {
      const [first, second] = field.place.split('.');
      const branch = second ? ((tree[first] ??= {}) as Tree) : tree;
      branch[second ?? first] = valueOf(field, this.inputsOf(field));
    }
    return tree;
  }
}

const listed = (value: number): string => populationLabel(value).replaceAll(',', '');

/** What is not a number stays text, for the check to quote. */
function valueOf({ kind }: Field, inputs: readonly HTMLInputElement[]): unknown {
  const ticked = inputs.filter(({ checked }) => checked).map(({ value }) => value);
  if (kind === 'some') return ticked;
  if (kind === 'one') return ticked[0];
  const text = inputs[0].value.trim();
  if (kind === 'code') return text;
  if (kind === 'numbers') return readNumbers(text);
  if (text === '') return null;
  const value = Number(text.replace('−', '-'));
  return Number.isNaN(value) ? text : value;
}
