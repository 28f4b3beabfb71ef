import { SwarmoptError } from 'swarmopt';
import { expect } from 'vitest';

export const ANTOINE = 'P = exp(A - B/(C + T))';
export const T = Array.from({ length: 20 }, (_, i) => 298 + 5 * i);
export const P = [
  95.2, 187.4, 133.1, 185.9, 267.7, 356.0, 366.2, 416.8, 531.6, 637.7, 730.8, 867.0, 997.7, 1104.5, 1262.6,
  1507.8, 1721.8, 1943.3, 2126.2, 2428.2,
];

export function spaced(count: number, from: number, to: number): number[] {
  return Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
}

/** Park and Miller's generator. */
export function randomStream(state: number): () => number {
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

export function expectNear(found: object, expected: Record<string, number>, share: number): void {
  for (const [name, value] of Object.entries(expected))
    expect(Math.abs(Reflect.get(found, name) / value - 1), name).toBeLessThan(share);
}

export async function expectRefusal(work: Promise<unknown>, code: string, message: RegExp): Promise<void> {
  await expect(work).rejects.toThrow(SwarmoptError);
  await expect(work).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
}
