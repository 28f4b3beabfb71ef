/** A stage's float textures, by name: allocating, filling, drawing to and reading them. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import { checkAlive, type Context, finished } from './context.js';

/** A texture in the form that gpu.js takes as an argument. */
export interface Sheet {
  type: 'ArrayTexture(4)';
  texture: WebGLTexture | null;
  size: readonly [columns: number, rows: number];
  dimensions: readonly number[];
  context: Context;
}

export interface SheetPlan {
  columns: number;
  rows: number;
  /** Set if a kernel reads it while writing it. What it held before is then the sheet `previous_<name>`. */
  doubled?: boolean;
  /** Set if a texel is one number, not four. */
  narrow?: boolean;
}

/** The first rows of a sheet, or all of them. */
export type Span = readonly [name: string, rows?: number];

export function sheetOf(
  context: Context,
  texture: WebGLTexture | null,
  columns: number,
  rows: number,
): Sheet {
  return { type: 'ArrayTexture(4)', texture, size: [columns, rows], dimensions: [columns, rows, 1], context };
}

const previous = (name: string): string => `previous_${name}`;

export class Sheets {
  private readonly byName = new Map<string, Sheet>();
  private readonly framebuffers: { sheets: readonly Sheet[]; framebuffer: WebGLFramebuffer }[] = [];

  constructor(
    private readonly gl: Context,
    private readonly plans: Record<string, SheetPlan>,
  ) {}

  /** Every texel begins as zeros. */
  allocate(): void {
    const { gl } = this;
    let bytes = 0;
    for (const [name, { columns, rows, doubled, narrow }] of Object.entries(this.plans)) {
      for (const copy of doubled ? [name, previous(name)] : [name]) {
        const texture = gl.createTexture();
        this.byName.set(copy, sheetOf(gl, texture, columns, rows));
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
        gl.texStorage2D(gl.TEXTURE_2D, 1, narrow ? gl.R32F : gl.RGBA32F, columns, rows);
        bytes += columns * rows * (narrow ? 4 : 16);
      }
    }
    const error = gl.getError();
    checkAlive(gl);
    if (error === gl.NO_ERROR) return;
    const message = `The device has no room for ${count(bytes)} bytes. Use a smaller population.`;
    throw new SwarmoptError('limit-exceeded', message);
  }

  names(): string[] {
    return [...this.byName.keys()];
  }

  get(name: string): Sheet {
    return this.byName.get(name)!;
  }

  /** Fills whole rows, from `firstRow` on. */
  write(name: string, texels: Float32Array, firstRow = 0): void {
    const { gl } = this;
    const { columns, narrow } = this.plans[name];
    const rows = texels.length / columns / (narrow ? 1 : 4);
    gl.bindTexture(gl.TEXTURE_2D, this.get(name).texture);
    gl.texSubImage2D(
      gl.TEXTURE_2D,
      0,
      0,
      firstRow,
      columns,
      rows,
      narrow ? gl.RED : gl.RGBA,
      gl.FLOAT,
      texels,
    );
  }

  /** Where a sheet's next contents are to be drawn; `swap` then makes them its present ones. */
  next(name: string): Sheet {
    return this.byName.get(previous(name)) ?? this.get(name);
  }

  swap(name: string): void {
    if (!this.plans[name].doubled) return;
    const [present, next] = [this.get(name), this.next(name)];
    this.byName.set(name, next).set(previous(name), present);
  }

  framebufferOf(sheets: readonly Sheet[]): WebGLFramebuffer {
    const known = this.framebuffers.find(
      (entry) =>
        entry.sheets.length === sheets.length && entry.sheets.every((sheet, i) => sheet === sheets[i]),
    );
    if (known) return known.framebuffer;
    const { gl } = this;
    const framebuffer = gl.createFramebuffer();
    this.framebuffers.push({ sheets, framebuffer });
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    sheets.forEach(({ texture }, i) =>
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + i, gl.TEXTURE_2D, texture, 0),
    );
    return framebuffer;
  }

  /** The texels of each span. */
  async read(spans: readonly Span[]): Promise<Float32Array[]> {
    const { gl } = this;
    let length = 0;
    const parts = spans.map(([name, rows = this.plans[name].rows]) => {
      const { columns } = this.plans[name];
      return { name, columns, rows, start: length, end: (length += 4 * columns * rows) };
    });
    // Chromium warns on the console each time that such a buffer is used again.
    const staging = gl.createBuffer();
    try {
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, staging);
      gl.bufferData(gl.PIXEL_PACK_BUFFER, 4 * length, gl.STREAM_READ);
      // One framebuffer, with no sheets of its own, serves every read.
      gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebufferOf([]));
      for (const { name, columns, rows, start } of parts) {
        gl.framebufferTexture2D(
          gl.FRAMEBUFFER,
          gl.COLOR_ATTACHMENT0,
          gl.TEXTURE_2D,
          this.get(name).texture,
          0,
        );
        gl.readPixels(0, 0, columns, rows, gl.RGBA, gl.FLOAT, 4 * start);
      }
      await finished(gl);
      const texels = new Float32Array(length);
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, staging);
      gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, texels);
      this.checkErrors();
      return parts.map(({ start, end }) => texels.subarray(start, end));
    } finally {
      gl.deleteBuffer(staging);
    }
  }

  dispose(): void {
    const { gl } = this;
    for (const { framebuffer } of this.framebuffers.splice(0)) gl.deleteFramebuffer(framebuffer);
    for (const { texture } of this.byName.values()) gl.deleteTexture(texture);
  }

  /** A draw that WebGL refused leaves old numbers behind, which must never pass for an answer. */
  private checkErrors(): void {
    const error = this.gl.getError();
    checkAlive(this.gl);
    if (error === this.gl.NO_ERROR) return;
    const message = `WebGL refused a command, with error 0x${error.toString(16)}. Use a smaller population, or another back end.`;
    throw new SwarmoptError('device-lost', message);
  }
}
