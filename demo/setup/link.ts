/** A set-up as the fragment of an address: "#v1." and its JSON in base64url. docs/demo.md has the format. */
import { SwarmoptError } from 'swarmopt';
import { LONGEST_TEXT, MOST_ITERATIONS, MOST_MEMBERS, MOST_SEED, type Setup } from './setup.js';

const VERSION = 1;
const DAMAGED = 'This link is damaged';

type Test = (value: unknown) => boolean;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isName: Test = (value) => typeof value === 'string' && value.length <= 40;
const isSetting: Test = (value) => isName(value) || Number.isFinite(value) || typeof value === 'boolean';

function wholeNumber(least: number, most: number): Test {
  return (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function recordOf(test: Test): Test {
  return (value) => isRecord(value) && Object.values(value).every(test);
}

function listOf(test: Test, most: number): Test {
  return (value) => Array.isArray(value) && value.length <= most && value.every(test);
}

const isEntrant: Test = (value) =>
  isRecord(value) && isName(value.method) && isName(value.backend) && recordOf(isSetting)(value.settings);

const TESTS: Record<keyof Setup, Test> = {
  scene: isName,
  texts: recordOf((text) => typeof text === 'string' && text.length <= LONGEST_TEXT),
  entrants: listOf(isEntrant, 2),
  population: wholeNumber(1, MOST_MEMBERS),
  seed: wholeNumber(0, MOST_SEED),
  iterations: wholeNumber(1, MOST_ITERATIONS),
  pace: wholeNumber(0, MOST_ITERATIONS),
  start: listOf(Number.isFinite, 2),
  view: (value) => value === 'surface' || value === 'map',
};

export function writeLink(setup: Setup): string {
  const bytes = new TextEncoder().encode(JSON.stringify(setup));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return `#v${VERSION}.${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

/** What a scene asks of a set-up. */
type Shapes = Record<string, { lanes: number; fields: readonly { name: string }[]; limits?: Partial<Setup> }>;

export function readLink(fragment: string, scenes: Shapes): Setup {
  const [, version, payload] = /^#v(\d{1,6})\.(.*)$/.exec(fragment) ?? [];
  if (version === undefined)
    throw new SwarmoptError('invalid-data', `${DAMAGED}: it does not begin with "#v${VERSION}.".`);
  if (Number(version) !== VERSION)
    throw new SwarmoptError(
      'invalid-data',
      `This link has format ${version}, and this page reads format ${VERSION}.`,
    );
  const given = decode(payload);
  const entries = Object.entries(TESTS).map(([key, test]) => [
    key,
    test(given[key]) ? given[key] : refuse(key),
  ]);
  const setup = Object.fromEntries(entries) as Setup;
  if (!Object.hasOwn(scenes, setup.scene)) refuse('scene');
  const { lanes, fields, limits } = scenes[setup.scene];
  if (setup.entrants.length !== lanes) refuse('entrants');
  if (!fields.every(({ name }) => Object.hasOwn(setup.texts, name))) refuse('texts');
  for (const key of ['population', 'iterations'] as const)
    if (setup[key] > (limits?.[key] ?? Infinity)) refuse(key);
  return setup;
}

function refuse(key: string): never {
  throw new SwarmoptError('invalid-data', `${DAMAGED}: its "${key}" is missing or not valid.`);
}

function decode(payload: string): Record<string, unknown> {
  try {
    const binary = atob(payload.replaceAll('-', '+').replaceAll('_', '/'));
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return { ...JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)) };
  } catch (cause) {
    throw new SwarmoptError('invalid-data', `${DAMAGED}: it may have been cut short.`, { cause });
  }
}
