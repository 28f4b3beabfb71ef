// Particle swarm optimisation; src/methods/pso.ts is the reference. A memory is the particle's best score.

vec4 velocity_limit(int pack) {
  // The first `min` keeps the product from overflowing.
  return min(upper(pack) - lower(pack), WIDEST / max(VELOCITY_LIMIT, 1.0)) * VELOCITY_LIMIT;
}

vec4 limit_velocity(vec4 velocity, int pack) {
  vec4 limit = velocity_limit(pack);
  return clamp(velocity, -limit, limit);
}

vec4 launch() {
  enter_member();
  vec4 draws = pack_uniform(member_key(), DIMENSIONS + 4 * now.pack);
  return limit_velocity((draws - 0.5) * 0.5 * width(now.pack), now.pack);
}

vec4 guide(int pack) {
#if RING
  int before = (now.member == 0 ? POPULATION : now.member) - 1;
  int after = now.member + 1 == POPULATION ? 0 : now.member + 1;
  vec3 best = vec3(own(memories, 0).xy, float(now.member));
  vec3 other = vec3(of_member(memories, before, 0).xy, float(before));
  if (beats(other.xy, best.xy)) best = other;
  return of_member(bests, beats(of_member(memories, after, 0).xy, best.xy) ? after : int(best.z), pack);
#else
  return of_run(leaders, pack);
#endif
}

vec4 pull(vec4 position, vec4 velocity, int pack) {
#if SHARED_FACTORS
  uvec4 bits = uvec4(random_bits(subkey(now.key, EVERYONE), 0));
#else
  uvec4 bits = pack_bits(member_key(), 4 * pack);
#endif
  vec4 pulled = (FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * PROGRESS) * velocity
    + COGNITIVE * low_half(bits) * (own(bests, pack) - position)
    + SOCIAL * high_half(bits) * (guide(pack) - position);
  return limit_velocity(pulled, pack);
}

// `second` is the velocity.
vec4 propose() {
  enter_member();
  int pack = now.pack;
  vec4 position = here(positions);
  second = here(velocities);
  if (now.member >= now.moving) return position;

  vec4 velocity = pull(position, second, pack);
  vec4 moved = position + velocity;
  vec4 wall = confine(moved, pack);
  bvec4 is_outside = notEqual(wall, moved);
#if REFLECT
  vec4 confined = confine(2.0 * wall - moved, pack);
  vec4 rebound = -velocity;
#elif WRAP
  bvec4 is_finite = lessThan(upper(pack) - lower(pack), vec4(0.5 * WIDEST));
  vec4 turns = floor((mix(origin(pack), moved, is_finite) - origin(pack)) * scale(pack));
  vec4 confined = confine(moved - turns * width(pack), pack);
  vec4 rebound = mix(vec4(0.0), velocity, is_finite);
#else
  vec4 confined = wall;
  vec4 rebound = vec4(0.0);
#endif
  second = mix(velocity, rebound, is_outside);
  return mix(moved, confined, is_outside);
}

// Working a move out again is cheaper than storing it: until the swarm settles, the first pack decides.
bool is_restless() {
  for (int pack = 0; TOLERANCE > 0.0 && pack < PACKS; pack++) {
    vec4 velocity = pull(own(previous_positions, pack), own(previous_velocities, pack), pack);
    if (exceeds_tolerance(velocity, pack)) return true;
  }
  return false;
}

int accept(vec2 score) {
  int flags = is_restless() ? RESTLESS : 0;
  if (ITERATION != 0 && !beats(score, second.xy)) return flags;
  second.xy = score;
  return flags | BEST_YET;
}
