import { expect, test } from 'vitest';
import { fit } from 'swarmopt';

test('a model with a sum of 8,000 terms is fitted', async () => {
  const orders = Array.from({ length: 8000 }, (_, k) => k + 1);
  const x = Array.from({ length: 30 }, (_, i) => i / 10);
  const y = x.map((at) => 1 + 2 * orders.reduce((sum, k) => sum + Math.cos(k * at) / k, 0));
  const { parameters } = await fit(`y = a*(${orders.map((k) => `cos(${k}*x)/${k}`).join(' + ')}) + b`, {
    x,
    y,
  });
  expect(parameters).toEqual({ a: expect.closeTo(2, 8), b: expect.closeTo(1, 8) });
});
