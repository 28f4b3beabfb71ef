/** The CPU yardstick: one PSO, on typed arrays, calling the JavaScript objective, with nothing to spare. */
import { type Contender, rastrigin, SWARM } from './measure.js';

export function plainLoop(iterations = 8): Contender {
  const { population, dimensions } = SWARM;
  const [lower, upper] = SWARM.bounds;
  const positions = new Float64Array(population * dimensions).map(
    () => lower + Math.random() * (upper - lower),
  );
  const [velocities, bests] = [new Float64Array(positions.length), positions.slice()];
  const bestValues = new Float64Array(population).fill(Infinity);
  const leader = positions.slice(0, dimensions);
  const point = Array.from(leader);
  let [state, leading] = [1, 0];

  function iterate(): void {
    let bits = state;
    for (let member = 0; member < population; member++) {
      const offset = member * dimensions;
      for (let d = 0, i = offset; d < dimensions; d++, i++) {
        bits ^= bits << 13;
        bits ^= bits >>> 17;
        bits ^= bits << 5;
        const position = positions[i];
        const pull = (bits & 0xffff) * (bests[i] - position) + (bits >>> 16) * (leader[d] - position);
        let velocity = 0.7298 * velocities[i] + (1.49618 / 65_536) * pull;
        velocity = velocity > upper ? upper : velocity < lower ? lower : velocity;
        let moved = position + velocity;
        if (moved < lower || moved > upper) {
          moved = moved < lower ? lower : upper;
          velocity = 0;
        }
        velocities[i] = velocity;
        point[d] = positions[i] = moved;
      }
      const value = rastrigin(point);
      if (value >= bestValues[member]) continue;
      bestValues[member] = value;
      for (let d = 0; d < dimensions; d++) bests[offset + d] = point[d];
      if (value < bestValues[leading]) leading = member;
    }
    leader.set(bests.subarray(leading * dimensions, (leading + 1) * dimensions));
    state = bits;
  }

  return () => {
    for (let i = 0; i < iterations; i++) iterate();
    return iterations * population * dimensions;
  };
}
