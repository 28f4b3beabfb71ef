// The twin of landscape.wgsl. The compiled objective, DIMENSIONS, the pass and the stage are defined before this.

layout(std140) uniform Scene {
  mat4 matrix;
  vec2 centre; vec2 reach;
  vec4 region;
  float low; float per_span; float bend; float per_log_bend;
  vec2 size; float pixel_ratio; float relief;
  vec2 motion; float light; float radius;
  float stride; float second; float corners; float cells;
  vec4 ramp[6];
  vec4 through[32];
} scene;

uniform highp sampler2D first_texture;
uniform highp sampler2D second_texture;

const bool IS_CURVE = DIMENSIONS == 1;
const vec3 BACKGROUND = vec3(0.027, 0.035, 0.071);
const float CONTOURS = 20.0;

vec3 survey(vec2 unit) {
  vec2 place = scene.centre + unit * scene.reach;
  float point[DIMENSIONS];
  for (int d = 0; d < DIMENSIONS; d++) point[d] = d < 2 ? place[d % 2] : scene.through[d / 4][d % 4];
  ObjectiveScore score = objective_score(point);
  if (!score.valid) return vec3(1.0, 0.0, 0.0);
  float share = clamp((score.value - scene.low) * scene.per_span, -1e6, 1e6);
  float level = log(1.0 + scene.bend * max(share, 0.0)) * scene.per_log_bend;
  return vec3(IS_CURVE ? share : level, score.violation, 1.0);
}

float curve_height(float level) {
  return -0.35 + 1.25 * level;
}

#ifdef VERTEX

out vec2 unit;
out vec2 offset;
out vec2 half_and_light;

vec4 lifted(vec2 at) {
  float height = scene.relief > 0.0 ? scene.relief * min(survey(at).x, 1.0) : 0.0;
  return scene.matrix * vec4(at, height, 1.0);
}

vec2 corner_of(int index) {
  return vec2((0x32 >> index) & 1, (0x2c >> index) & 1);
}

void ground_vertex(int index) {
  int cells = int(scene.cells);
  vec2 cell = vec2(index / 6 % cells, index / 6 / cells);
  unit = mix(scene.region.xy, scene.region.zw, (cell + corner_of(index % 6)) / scene.cells);
  gl_Position = lifted(unit);
}

float gene(int at, float phase) {
  ivec2 texel = ivec2(at % 4096, at / 4096);
  return mix(texelFetch(first_texture, texel, 0).x, texelFetch(second_texture, texel, 0).x, phase);
}

vec3 member_at(int member, float phase) {
  int at = member * int(scene.stride);
  vec2 place = (vec2(gene(at, phase), gene(at + int(scene.second), phase)) - scene.centre) / scene.reach;
  if (IS_CURVE) place.y = curve_height(survey(place).x);
  vec4 clip = lifted(place);
  return clip.xyz / clip.w - vec3(0.0, 0.0, 0.006);
}

void glow_vertex(int index) {
  int corners = int(scene.corners);
  vec3 head = member_at(index / corners, scene.motion.y);
  gl_Position = vec4(head, 1.0);
  half_and_light = vec2(0.0, scene.light);
  if (corners == 1) return;

  vec3 tail = member_at(index / corners, scene.motion.x);
  vec2 way = (head.xy - tail.xy) * scene.size / 2.0 + vec2(1e-3, 0.0);
  float span = length(way);
  vec2 along = way / span;
  vec2 corner = corner_of(index % corners);
  vec2 side = 2.0 * corner - 1.0;
  vec2 margin = (corners == 6 ? vec2(scene.radius) : vec2(0.7, 0.0)) * side;
  vec2 shift = (along * margin.x + vec2(-along.y, along.x) * margin.y) * 2.0 / scene.size;
  gl_Position = vec4(mix(tail, head, corner.x) + vec3(shift, 0.0), 1.0);
  half_and_light.y = scene.light / (1.4 + span);
  if (corners == 2) return;
  float middle = 0.5 * span / scene.radius;
  offset = side * vec2(middle + 1.0, 1.0);
  half_and_light = vec2(middle, scene.light / (1.0 + middle));
}

void screen_vertex(int index) {
  gl_Position = vec4(4.0 * corner_of(index) - 1.0, 0.0, 1.0);
}

void main() {
  unit = offset = half_and_light = vec2(0.0);
  gl_PointSize = 1.0;
  VERTEX(gl_VertexID);
}

#else

in vec2 unit;
in vec2 offset;
in vec2 half_and_light;
out vec4 fragment;

vec3 ramp(float level) {
  float at = clamp(level, 0.0, 0.9999) * 5.0;
  return mix(scene.ramp[int(at)].rgb, scene.ramp[int(at) + 1].rgb, fract(at));
}

float stroke(float field, float slope, float width) {
  return 1.0 - smoothstep(0.0, 1.0, abs(field) / max(slope * width * scene.pixel_ratio, 1e-20));
}

float slope_of(float field) {
  return length(vec2(dFdx(field), dFdy(field)));
}

vec3 relief_colour(float level) {
  vec3 point = vec3(unit, level * max(scene.relief, 0.1 * (scene.region.w - scene.region.y)));
  vec3 facing = cross(dFdx(point) * 1e3, dFdy(point) * 1e3);
  vec3 normal = normalize(facing) * sign(facing.z);
  vec3 lit = ramp(level) * (0.36 + 0.62 * max(dot(normal, vec3(-0.48, 0.36, 0.8)), 0.0));
  float slope = slope_of(level * CONTOURS);
  float contour = stroke(fract(level * CONTOURS) - 0.5, slope, 1.1) * (1.0 - smoothstep(0.15, 0.6, slope));
  return lit + contour * (0.3 * ramp(level) + vec3(0.06, 0.07, 0.12));
}

vec3 curve_colour(float level) {
  float below = curve_height(level) - unit.y;
  float fill = step(0.0, below) * 0.55 * exp(-1.6 * abs(below));
  return mix(mix(BACKGROUND, ramp(0.7 * level), fill), scene.ramp[0].rgb, stroke(below, slope_of(below), 2.0));
}

vec4 ground_fragment() {
  vec3 found = survey(unit);
  vec3 colour = IS_CURVE ? curve_colour(found.x) : relief_colour(found.x);

  float stripes = (gl_FragCoord.x - gl_FragCoord.y) / (9.0 * scene.pixel_ratio);
  float hatch = stroke(fract(stripes) - 0.5, 0.16 / scene.pixel_ratio, 1.0);
  vec3 barred = mix(colour * 0.3 + vec3(0.05, 0.01, 0.03), vec3(1.0, 0.46, 0.57), 0.2 * hatch);
  float fence = stroke(found.y, slope_of(found.y), 2.5);
  colour = found.y > 0.0 ? mix(barred, vec3(1.0, 0.46, 0.57), fence) : colour;
  colour = found.z > 0.0 ? colour : vec3(0.1 + 0.05 * hatch);

  float beyond = max(abs(unit.x), IS_CURVE ? 0.0 : abs(unit.y)) - 1.0;
  colour = mix(colour, BACKGROUND, step(0.0, beyond) * (1.0 - 0.3 * exp(-1.5 * abs(beyond))));
  return vec4(mix(colour, vec3(0.5, 0.55, 0.85), 0.6 * stroke(beyond, slope_of(beyond), 1.2)), 1.0);
}

vec4 glow_fragment() {
  vec2 away = vec2(max(abs(offset.x) - half_and_light.x, 0.0), offset.y);
  float softness = max(1.0 - dot(away, away), 0.0);
  return vec4(half_and_light.y * softness * softness * softness * softness);
}

vec4 fade_fragment() {
  return vec4(0.0);
}

vec4 compose_fragment() {
  vec3 ground = texelFetch(first_texture, ivec2(gl_FragCoord.xy), 0).rgb;
  float density = min(texelFetch(second_texture, ivec2(gl_FragCoord.xy), 0).x, 1e4);
  vec3 fire = 1.0 - exp(-density * vec3(0.9, 0.3, 0.07));
  return vec4(ground * (1.0 - 0.9 * fire.r) + fire, 1.0);
}

void main() {
  fragment = FRAGMENT();
}

#endif
