/** Joins a draw to its compiled kernel, and to the sheets and uniforms that its GLSL names. */
import { nextTurn } from '../../task.js';
import type { Context } from './context.js';
import type { Constants, KernelDraw, Uniforms } from './kernel.js';
import { loadLibrary } from './library.js';
import { type ArgumentType, borrowProgram, type Program, type ProgramSource } from './programs.js';
import { type Sheet, sheetOf, type Sheets } from './sheets.js';

/** Draws over some rows of what it writes, or over all that it asked for. */
export type Draw = (firstRow?: number, rows?: number) => void;

export class Draws {
  private readonly borrowed: Program[] = [];
  private readonly blank: Sheet;
  /** Making a kernel's source holds the thread, so they are made one at a time, with a turn for the page between. */
  private turn: Promise<unknown> = Promise.resolve();
  private isDisposed = false;

  /** The uniforms are read at each draw, so their owner may change them. */
  constructor(
    private readonly gl: Context,
    private readonly sheets: Sheets,
    private readonly uniforms: Uniforms,
    private readonly constants: Constants,
  ) {
    this.blank = sheetOf(gl, null, 1, 1);
  }

  async prepare(plan: KernelDraw): Promise<Draw> {
    const { gl, sheets, blank } = this;
    const { entry, preamble = '', writes, reads = {}, wholes = {}, inPlace = false } = plan;
    const code = plan.sources.join('\n').replace(/\/\/.*/g, '');
    // Only what the code names goes into a kernel, so that more runs can share it.
    const words = new Set(code.match(/\w+/g));
    const defines = Object.entries({ ...this.constants, ...plan.constants })
      .filter(([name]) => words.has(name))
      .map(([name, value]) => `#define ${name} ${Number(value)}\n`);
    const parameters = new Map<string, [ArgumentType, (targets: readonly Sheet[]) => unknown]>();
    for (const name of [...sheets.names(), ...Object.keys(reads)]) {
      // WebGL refuses to draw to a texture that the kernel could read.
      const unlessWritten = (targets: readonly Sheet[]): Sheet => {
        const sheet = sheets.get(reads[name] ?? name);
        return targets.includes(sheet) ? blank : sheet;
      };
      parameters.set(name, [blank.type, unlessWritten]);
    }
    const { floats } = this.uniforms;
    for (const name in floats) parameters.set(name, ['Float', () => floats[name]]);
    for (const owner of [this.uniforms.wholes, wholes])
      for (const name in owner) parameters.set(name, ['Integer', () => owner[name] | 0]);
    const used = [...parameters].filter(([name]) => words.has(name));

    const program = await this.borrow({
      entry,
      preamble,
      glsl: defines.join('') + code,
      argumentTypes: Object.fromEntries(used.map(([name, [type]]) => [name, type])),
      outputs: writes.length,
    });
    const { size } = sheets.get(writes[0]);
    return (firstRow = 0, rows = plan.rows ?? size[1]) => {
      const targets = writes.map((name) => (inPlace ? sheets.get(name) : sheets.next(name)));
      const args = used.map(([, [, valueOf]]) => valueOf(targets));
      gl.viewport(0, firstRow, size[0], rows);
      program.draw(sheets.framebufferOf(targets), size, args);
      if (!inPlace) for (const name of writes) sheets.swap(name);
    };
  }

  private async borrow(source: ProgramSource): Promise<Program> {
    const library = await loadLibrary();
    await (this.turn = this.turn.then(nextTurn));
    const program = borrowProgram(this.gl, library, source);
    this.borrowed.push(program);
    // Another of the stage's kernels may have failed meanwhile.
    if (this.isDisposed) this.dispose();
    await program.linked;
    return program;
  }

  dispose(): void {
    this.isDisposed = true;
    for (const program of this.borrowed.splice(0)) program.users--;
  }
}
