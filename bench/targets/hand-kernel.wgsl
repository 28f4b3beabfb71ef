// The GPU yardstick: PSO on Rastrigin in 32 dimensions, and nothing else. One fused kernel moves, evaluates
// and keeps bests four coordinates at a time; one atomic finds the leader, with no reduction at all.

const POPULATION = 65536u;
const PACKS = 8u;

struct Swarm {
  leader: array<vec4f, PACKS>,
  iteration: u32,
  // The upper 16 bits of the best value, above its particle's number.
  best: atomic<u32>,
}

@group(0) @binding(0) var<storage, read_write> positions: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> velocities: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> bests: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> best_values: array<f32>;
@group(0) @binding(4) var<storage, read_write> swarm: Swarm;

@compute @workgroup_size(64)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  var counter = vec4u(0u, 1u, 2u, 3u) + (swarm.iteration * POPULATION + id.x) * 32u;
  var sum = vec4f(80.0);
  for (var pack = 0u; pack < PACKS; pack++) {
    var bits = counter * 0x7feb352du;
    bits = (bits ^ (bits >> vec4u(15u))) * 0x846ca68bu;
    bits ^= bits >> vec4u(16u);
    counter += 4u;
    let i = pack * POPULATION + id.x;
    let position = positions[i];
    let pull = vec4f(vec4i(bits & vec4u(0xffffu))) * (bests[i] - position)
      + vec4f(vec4i(bits >> vec4u(16u))) * (swarm.leader[pack] - position);
    let velocity = clamp(0.7298 * velocities[i] + (1.49618 / 65536.0) * pull, vec4f(-5.12), vec4f(5.12));
    let moved = clamp(position + velocity, vec4f(-5.12), vec4f(5.12));
    positions[i] = moved;
    velocities[i] = select(velocity, vec4f(0.0), moved != position + velocity);
    sum += moved * moved - 10.0 * cos(6.2831853 * (moved - round(moved)));
  }
  let value = dot(sum, vec4f(1.0));
  if value < best_values[id.x] {
    best_values[id.x] = value;
    for (var pack = 0u; pack < PACKS; pack++) {
      bests[pack * POPULATION + id.x] = positions[pack * POPULATION + id.x];
    }
    atomicMin(&swarm.best, (bitcast<u32>(max(value, 0.0)) & 0xffff0000u) | id.x);
  }
}

@compute @workgroup_size(PACKS)
fn lead(@builtin(local_invocation_index) pack: u32) {
  swarm.leader[pack] = bests[pack * POPULATION + (atomicLoad(&swarm.best) & 0xffffu)];
  if pack == 0u {
    swarm.iteration++;
  }
}
