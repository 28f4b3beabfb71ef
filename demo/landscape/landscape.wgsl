// The passes of painter.ts. The compiled objective and DIMENSIONS come before this. landscape.glsl is its twin.

struct Scene {
  matrix: mat4x4f,
  centre: vec2f, reach: vec2f,
  region: vec4f,
  low: f32, per_span: f32, bend: f32, per_log_bend: f32,
  size: vec2f, pixel_ratio: f32, relief: f32,
  motion: vec2f, light: f32, radius: f32,
  stride: f32, second: f32, corners: f32, cells: f32,
  ramp: array<vec4f, 6>,
  through: array<vec4f, 32>,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(2) @binding(0) var first_texture: texture_2d<f32>;
@group(2) @binding(1) var second_texture: texture_2d<f32>;

const IS_CURVE = DIMENSIONS == 1;
const BACKGROUND = vec3f(0.027, 0.035, 0.071);
const CONTOURS = 20.0;

// The level, the violation, and 1 where the objective has a value.
fn survey(unit: vec2f) -> vec3f {
  let place = scene.centre + unit * scene.reach;
  var point: array<f32, DIMENSIONS>;
  for (var d = 0; d < DIMENSIONS; d++) {
    point[d] = select(scene.through[d / 4][d % 4], place[d % 2], d < 2);
  }
  let score = objective_score(point);
  if !score.valid { return vec3f(1.0, 0.0, 0.0); }
  let share = clamp((score.value - scene.low) * scene.per_span, -1e6, 1e6);
  let level = log(1.0 + scene.bend * max(share, 0.0)) * scene.per_log_bend;
  return vec3f(select(level, share, IS_CURVE), score.violation, 1.0);
}

fn curve_height(level: f32) -> f32 {
  return -0.35 + 1.25 * level;
}

fn lifted(unit: vec2f) -> vec4f {
  var height = 0.0;
  if scene.relief > 0.0 { height = scene.relief * min(survey(unit).x, 1.0); }
  return scene.matrix * vec4f(unit, height, 1.0);
}

// The corners of a square's two triangles.
fn corner_of(index: u32) -> vec2f {
  return vec2f(f32((0x32u >> index) & 1u), f32((0x2cu >> index) & 1u));
}

fn ramp(level: f32) -> vec3f {
  let at = clamp(level, 0.0, 0.9999) * 5.0;
  return mix(scene.ramp[i32(at)].rgb, scene.ramp[i32(at) + 1].rgb, fract(at));
}

// 1 on the line where `field` is 0, and 0 beyond `width` pixels from it.
fn stroke(field: f32, slope: f32, width: f32) -> f32 {
  return 1.0 - smoothstep(0.0, 1.0, abs(field) / max(slope * width * scene.pixel_ratio, 1e-20));
}

fn slope_of(field: f32) -> f32 {
  return length(vec2f(dpdx(field), dpdy(field)));
}

struct Ground { @builtin(position) position: vec4f, @location(0) unit: vec2f }

@vertex fn ground_vertex(@builtin(vertex_index) index: u32) -> Ground {
  let cells = u32(scene.cells);
  let cell = vec2f(f32(index / 6u % cells), f32(index / 6u / cells));
  let unit = mix(scene.region.xy, scene.region.zw, (cell + corner_of(index % 6u)) / scene.cells);
  return Ground(lifted(unit), unit);
}

fn relief_colour(unit: vec2f, level: f32) -> vec3f {
  let point = vec3f(unit, level * max(scene.relief, 0.1 * (scene.region.w - scene.region.y)));
  let facing = cross(dpdx(point) * 1e3, dpdy(point) * 1e3);
  let normal = normalize(facing) * sign(facing.z);
  let lit = ramp(level) * (0.36 + 0.62 * max(dot(normal, vec3f(-0.48, 0.36, 0.8)), 0.0));
  let slope = slope_of(level * CONTOURS);
  let contour = stroke(fract(level * CONTOURS) - 0.5, slope, 1.1) * (1.0 - smoothstep(0.15, 0.6, slope));
  return lit + contour * (0.3 * ramp(level) + vec3f(0.06, 0.07, 0.12));
}

fn curve_colour(unit: vec2f, level: f32) -> vec3f {
  let below = curve_height(level) - unit.y;
  let fill = step(0.0, below) * 0.55 * exp(-1.6 * abs(below));
  return mix(mix(BACKGROUND, ramp(0.7 * level), fill), scene.ramp[0].rgb, stroke(below, slope_of(below), 2.0));
}

@fragment fn ground_fragment(ground: Ground) -> @location(0) vec4f {
  let found = survey(ground.unit);
  var colour: vec3f;
  if IS_CURVE { colour = curve_colour(ground.unit, found.x); } else { colour = relief_colour(ground.unit, found.x); }

  let stripes = (ground.position.x + ground.position.y) / (9.0 * scene.pixel_ratio);
  let hatch = stroke(fract(stripes) - 0.5, 0.16 / scene.pixel_ratio, 1.0);
  let barred = mix(colour * 0.3 + vec3f(0.05, 0.01, 0.03), vec3f(1.0, 0.46, 0.57), 0.2 * hatch);
  let fence = stroke(found.y, slope_of(found.y), 2.5);
  colour = select(colour, mix(barred, vec3f(1.0, 0.46, 0.57), fence), found.y > 0.0);
  colour = select(vec3f(0.1 + 0.05 * hatch), colour, found.z > 0.0);

  let beyond = max(abs(ground.unit.x), select(abs(ground.unit.y), 0.0, IS_CURVE)) - 1.0;
  colour = mix(colour, BACKGROUND, step(0.0, beyond) * (1.0 - 0.3 * exp(-1.5 * abs(beyond))));
  return vec4f(mix(colour, vec3f(0.5, 0.55, 0.85), 0.6 * stroke(beyond, slope_of(beyond), 1.2)), 1.0);
}

fn gene(at: u32, phase: f32) -> f32 {
  let texel = vec2u(at % 4096u, at / 4096u);
  return mix(textureLoad(first_texture, texel, 0).x, textureLoad(second_texture, texel, 0).x, phase);
}

// In normalised device coordinates, a little above the ground.
fn member_at(member: u32, phase: f32) -> vec3f {
  let at = member * u32(scene.stride);
  var unit = (vec2f(gene(at, phase), gene(at + u32(scene.second), phase)) - scene.centre) / scene.reach;
  if IS_CURVE { unit.y = curve_height(survey(unit).x); }
  let clip = lifted(unit);
  return clip.xyz / clip.w - vec3f(0.0, 0.0, 0.006);
}

struct Streak { @builtin(position) position: vec4f, @location(0) offset: vec2f, @location(1) half_and_light: vec2f }

@vertex fn glow_vertex(@builtin(vertex_index) index: u32) -> Streak {
  let corners = u32(scene.corners);
  let head = member_at(index / corners, scene.motion.y);
  if corners == 1u { return Streak(vec4f(head, 1.0), vec2f(), vec2f(0.0, scene.light)); }

  let tail = member_at(index / corners, scene.motion.x);
  let way = (head.xy - tail.xy) * scene.size / 2.0 + vec2f(1e-3, 0.0);
  let span = length(way);
  let along = way / span;
  let corner = corner_of(index % corners);
  let side = 2.0 * corner - 1.0;
  // A line gets half a pixel at each end, so that a member at rest still shows.
  let margin = select(vec2f(0.7, 0.0), vec2f(scene.radius), corners == 6u) * side;
  let shift = (along * margin.x + vec2f(-along.y, along.x) * margin.y) * 2.0 / scene.size;
  let position = vec4f(mix(tail, head, corner.x) + vec3f(shift, 0.0), 1.0);
  if corners == 2u { return Streak(position, vec2f(), vec2f(0.0, scene.light / (1.4 + span))); }
  let middle = 0.5 * span / scene.radius;
  return Streak(position, side * vec2f(middle + 1.0, 1.0), vec2f(middle, scene.light / (1.0 + middle)));
}

@fragment fn glow_fragment(streak: Streak) -> @location(0) vec4f {
  let away = vec2f(max(abs(streak.offset.x) - streak.half_and_light.x, 0.0), streak.offset.y);
  let softness = max(1.0 - dot(away, away), 0.0);
  return vec4f(streak.half_and_light.y * softness * softness * softness * softness);
}

@vertex fn screen_vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(4.0 * corner_of(index) - 1.0, 0.0, 1.0);
}

// Blending does the fading.
@fragment fn fade_fragment() -> @location(0) vec4f {
  return vec4f();
}

@fragment fn compose_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
  let ground = textureLoad(first_texture, vec2i(position.xy), 0).rgb;
  let density = min(textureLoad(second_texture, vec2i(position.xy), 0).x, 1e4);
  // Red saturates first and blue last, so that density runs from ember through gold to white.
  let fire = 1.0 - exp(-density * vec3f(0.9, 0.3, 0.07));
  return vec4f(ground * (1.0 - 0.9 * fire.r) + fire, 1.0);
}
