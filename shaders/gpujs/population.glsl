// Where a member's numbers lie in the textures, and how points rank.
// The members of all runs fill a grid, row by row, and the runs fill a smaller one. A texture is a stack of
// layers of one grid; a layer of genes is a pack of four. A kernel computes one texel of what it writes.

// Stands for +Infinity, which GLSL does not promise to compare rightly.
const float WORST = 3.0e38;
const float WIDEST = 1.0e30;
// The score of a point at which the objective has no value, such as one where a loop does not end. It beats
// every other, so the search for the best member also finds a member that faulted.
const vec2 FAULT = vec2(-WORST, 0.0);

// A report is a member's value, violation, number and these flags; or the best of many, with all their flags.
const int TAKEN = 1;
const int BEST_YET = 2;
// The member gives way to the leader.
const int RESTORED = 4;
// It moved by more than the tolerance.
const int RESTLESS = 8;

struct Round {
  int run;
  int member;
  int pack;
  // The member's place in the grid.
  ivec2 cell;
  uint key;
  // How many members move: none once the run has stopped.
  int moving;
};

Round now;

// A texel holds floats, so 32 bits travel as two halves.
vec2 split(uint bits) {
  return vec2(uvec2(bits >> 16, bits & 0xffffu));
}

uint join(vec2 halves) {
  return uint(int(halves.x)) << 16 | uint(int(halves.y));
}

ivec2 cell_of(int slot, int column_bits) {
  return ivec2(slot & ((1 << column_bits) - 1), slot >> column_bits);
}

vec4 here(sampler2D sheet) {
  return texelFetch(sheet, ivec2(gl_FragCoord.xy), 0);
}

vec4 own(sampler2D sheet, int pack) {
  return texelFetch(sheet, now.cell + ivec2(0, pack * ROWS), 0);
}

vec4 of_member(sampler2D sheet, int member, int pack) {
  return texelFetch(sheet, cell_of(now.run * POPULATION + member, COLUMN_BITS) + ivec2(0, pack * ROWS), 0);
}

vec4 of_run(sampler2D sheet, int layer) {
  return texelFetch(sheet, cell_of(now.run, RUN_COLUMN_BITS) + ivec2(0, layer * RUN_ROWS), 0);
}

// Sets the pack and the cell, and gives the cell's number. The division is exact, since a texel's centre
// is half a row from any edge.
int locate(int column_bits, int rows) {
  now.pack = int(gl_FragCoord.y / float(rows));
  now.cell = ivec2(gl_FragCoord.xy) - ivec2(0, now.pack * rows);
  return now.cell.x + (now.cell.y << column_bits);
}

// Begins a kernel with `each` texels for each run in the members' grid.
void enter_among(int each) {
  int slot = locate(COLUMN_BITS, ROWS);
  if (slot >= RUNS * each) discard;
#if MANY_RUNS
  now.run = slot / each;
#else
  now.run = 0;
#endif
  now.member = slot - now.run * each;
}

void read_round() {
  vec4 texel = of_run(rounds, 0);
  now.key = join(texel.xy);
  now.moving = int(texel.z);
}

void enter_member() {
  enter_among(POPULATION);
  read_round();
}

// Begins a kernel that writes a texture of members in place, and leaves those that don't move as they are.
void enter_moving_member() {
  enter_member();
  if (now.member >= now.moving) discard;
}

void enter_run() {
  now.run = locate(RUN_COLUMN_BITS, RUN_ROWS);
  if (now.run >= RUNS) discard;
}

// A score is a value and a violation; src/problem/score.ts is the twin.
float excess(vec2 score) {
  return score.y > SLACK ? score.y : 0.0;
}

bool beats(vec2 a, vec2 b) {
  return excess(a) == excess(b) ? a.x < b.x : excess(a) < excess(b);
}

// Of scores followed by their members' numbers. Ties go to the lower member.
bool precedes(vec3 a, vec3 b) {
  return beats(a.xy, b.xy) || (a.z < b.z && !beats(b.xy, a.xy));
}
