import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { SwarmoptError } from 'swarmopt';
import { expect, it } from 'vitest';
import { SCENES } from '../../demo/scenes/index.js';
import { jobOf } from '../../demo/setup/job.js';
import { readLink, writeLink } from '../../demo/setup/link.js';
import { FieldError } from '../../demo/setup/setup.js';
import { BOWL, linkTo } from './page.js';

const SEEDED = { seed: 6, numRuns: 200 };
const fixture = readFileSync('test/fixtures/demo-link-1.txt', 'utf8').trim();

/** A link is refused in words, or is read as a set-up that poses a problem or blames a field. */
async function load(fragment: string): Promise<void> {
  let setup;
  try {
    setup = readLink(fragment, SCENES);
  } catch (error) {
    expect(error.message).toMatch(/^This link (is damaged|has format)/);
    return;
  }
  expect(readLink(writeLink(setup), SCENES)).toEqual(JSON.parse(JSON.stringify(setup)));
  await SCENES[setup.scene].pose(setup).then(
    (problem) => expect(jobOf(problem, setup, setup.entrants[0]).options.seed).toBe(setup.seed),
    (error) => expect(error).toBeInstanceOf(FieldError),
  );
}

it('reads format 1', () => {
  expect(readLink(fixture, SCENES)).toEqual({
    scene: 'swarm',
    texts: {
      objective: '(x - 1)^2 + (θ - 1)^2',
      bounds: 'x in [-5, 5], θ in [-5, 5]',
      constraints: 'x + θ <= 0',
    },
    entrants: [{ method: 'pso', backend: 'cpu', settings: { inertia: 0.6, topology: 'global' } }],
    population: 128,
    seed: 11,
    iterations: 40,
    pace: 15,
    start: [-3, 2.5],
    view: 'surface',
  });
});

it('writes the documented format, and carries any text', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), (objective) => {
    const setup = { ...BOWL, texts: { ...BOWL.texts, objective } };
    expect(writeLink(setup)).toBe(linkTo(setup));
    expect(readLink(writeLink(setup), SCENES)).toEqual(setup);
  });
  fc.assert(property, SEEDED);
});

it.each([
  ['#top', /does not begin/],
  [fixture.replace('v1', 'v2'), /has format 2, and this page reads format 1/],
  [fixture.slice(0, 90), /cut short/],
  [linkTo({ ...BOWL, scene: 'constructor' }), /"scene"/],
  [linkTo({ ...BOWL, scene: 'race' }), /"entrants"/],
  [linkTo({ ...BOWL, scene: 'fit' }), /"texts"/],
  [linkTo({ ...BOWL, population: 2 ** 40 }), /"population"/],
  [linkTo({ ...BOWL, scene: 'atoms', texts: { atoms: '13' }, population: 2 ** 20 }), /"population"/],
])('refuses damaged link %#, and says why', (fragment, why) => {
  expect(() => readLink(fragment, SCENES)).toThrow(why);
  expect(() => readLink(fragment, SCENES)).toThrow(SwarmoptError);
});

it('survives changed characters', async () => {
  const spliced = fc
    .tuple(fc.nat(fixture.length), fc.nat(4), fc.string({ maxLength: 4 }))
    .map(([at, cut, put]) => fixture.slice(0, at) + put + fixture.slice(at + cut));
  await fc.assert(fc.asyncProperty(spliced, load), SEEDED);
});

it('survives any value under any key', async () => {
  const setups = fc.tuple(fc.constantFrom(...Object.keys(BOWL)), fc.jsonValue({ maxDepth: 2 }));
  await fc.assert(
    fc.asyncProperty(setups, ([key, value]) => load(linkTo({ ...BOWL, [key]: value }))),
    SEEDED,
  );
});

it("survives changes to any scene's texts", async () => {
  const fields = Object.entries(SCENES).flatMap(([scene, { examples, lanes }]) =>
    Object.keys(examples[0].texts).map((name) => ({ scene, lanes, name, texts: examples[0].texts })),
  );
  const edits = fc.tuple(fc.constantFrom(...fields), fc.nat(40), fc.nat(8), fc.string({ maxLength: 4 }));
  const property = fc.asyncProperty(edits, ([{ scene, lanes, name, texts }, at, cut, put]) => {
    const edited = { ...texts, [name]: texts[name].slice(0, at) + put + texts[name].slice(at + cut) };
    return load(linkTo({ ...BOWL, scene, texts: edited, entrants: Array(lanes).fill(BOWL.entrants[0]) }));
  });
  await fc.assert(property, SEEDED);
});
