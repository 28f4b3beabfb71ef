/** The painter for WebGL2, where there is no WebGPU. */
import type { CompiledObjective } from 'swarmopt';
import type { Members } from '../run/session.js';
import source from './landscape.glsl?raw';
import { blocksOf, type Drawing, lengthOf, type Painter, POSITIONS_WIDTH } from './painter.js';

/** Each pass's vertex and fragment functions. */
const PASSES = {
  ground: ['ground', 'ground'],
  fade: ['screen', 'fade'],
  glow: ['glow', 'glow'],
  compose: ['screen', 'compose'],
};
/** By texture unit. */
const SAMPLERS = ['objective_data', 'first_texture', 'second_texture'];

type ProgramName = keyof typeof PASSES;

export class WebGlPainter implements Painter {
  private readonly gl: WebGL2RenderingContext;
  private readonly listeners = new AbortController();
  private readonly framebuffer: WebGLFramebuffer;
  private readonly programs = new Map<ProgramName, WebGLProgram>();
  private data: WebGLTexture | null = null;
  /** The ground, its depth and the glow. */
  private targets = { size: '', textures: [] as WebGLTexture[] };
  /** The previous positions and the current ones. */
  private positions = { rows: 0, textures: [] as WebGLTexture[] };
  private fence: WebGLSync | null = null;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    onLost: () => void,
  ) {
    const gl = canvas.getContext('webgl2', { alpha: false, antialias: false, depth: false });
    if (!gl?.getExtension('EXT_color_buffer_float') && !gl?.getExtension('EXT_color_buffer_half_float'))
      throw new Error(
        'This browser has neither WebGPU nor WebGL2 with float textures, so it cannot draw a landscape.',
      );
    this.gl = gl;
    canvas.addEventListener('webglcontextlost', onLost, { signal: this.listeners.signal });
    this.framebuffer = gl.createFramebuffer();
    gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, gl.createBuffer());
  }

  get isReady(): boolean {
    const { gl, fence } = this;
    return !fence || gl.getSyncParameter(fence, gl.SYNC_STATUS) !== gl.UNSIGNALED;
  }

  async setObjective({ glsl, dimensions, data }: CompiledObjective): Promise<void> {
    const { gl } = this;
    for (const [pass, [vertex, fragment]] of Object.entries(PASSES) as [ProgramName, string[]][]) {
      const text = (stage: string): string =>
        `#version 300 es\n#define ${stage}\n#define DIMENSIONS ${dimensions}\n${glsl}\n${source}`;
      const program = this.link(text(`VERTEX ${vertex}_vertex`), text(`FRAGMENT ${fragment}_fragment`));
      gl.deleteProgram(this.programs.get(pass) ?? null);
      this.programs.set(pass, program);
    }
    gl.deleteTexture(this.data);
    this.data = this.createTexture(gl.R32F, data.width, data.height);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, data.width, data.height, gl.RED, gl.FLOAT, data.values);
  }

  setMembers(members: Members, isJump: boolean): void {
    const { gl } = this;
    const length = lengthOf(members);
    const rows = Math.ceil(length / POSITIONS_WIDTH);
    if (this.positions.rows !== rows) {
      for (const texture of this.positions.textures) gl.deleteTexture(texture);
      this.positions = {
        rows,
        textures: [0, 1].map(() => this.createTexture(gl.R32F, POSITIONS_WIDTH, rows)),
      };
    }
    this.positions.textures.reverse();
    for (const texture of this.positions.textures.slice(isJump ? 0 : 1)) {
      gl.bindTexture(gl.TEXTURE_2D, texture);
      for (const { offset, row, width, height } of blocksOf(length))
        gl.texSubImage2D(
          gl.TEXTURE_2D,
          0,
          0,
          row,
          width,
          height,
          gl.RED,
          gl.FLOAT,
          members.source as Float32Array,
          offset,
        );
    }
  }

  paint({ uniforms, groundVertices, members, corners, fade }: Drawing): void {
    const { gl, canvas } = this;
    const [ground, depth, glow] = this.sizedTargets();
    const blank = [this.data, this.data];
    gl.bufferData(gl.UNIFORM_BUFFER, uniforms, gl.DYNAMIC_DRAW);
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, depth, 0);
    gl.enable(gl.DEPTH_TEST);
    if (groundVertices > 0) {
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, ground, 0);
      gl.depthMask(true);
      gl.clearColor(0.027, 0.035, 0.071, 1);
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
      this.draw('ground', blank, gl.TRIANGLES, groundVertices);
    }

    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, glow, 0);
    gl.depthMask(false);
    gl.enable(gl.BLEND);
    gl.blendColor(fade, fade, fade, fade);
    gl.blendFunc(gl.ONE, gl.CONSTANT_COLOR);
    if (fade > 0) this.draw('fade', blank, gl.TRIANGLES, 3);
    else gl.clearBufferfv(gl.COLOR, 0, [0, 0, 0, 0]);
    gl.blendFunc(gl.ONE, gl.ONE);
    const shape = { 1: gl.POINTS, 2: gl.LINES, 6: gl.TRIANGLES }[corners];
    if (members > 0) this.draw('glow', this.positions.textures, shape, members * corners);

    gl.disable(gl.BLEND);
    gl.disable(gl.DEPTH_TEST);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    this.draw('compose', [ground, glow], gl.TRIANGLES, 3);
    gl.deleteSync(this.fence);
    this.fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
  }

  /** A page may hold only a few contexts, so this one is given up at once, with all that it holds. */
  dispose(): void {
    this.listeners.abort();
    this.gl.getExtension('WEBGL_lose_context')?.loseContext();
  }

  private draw(pass: ProgramName, reads: (WebGLTexture | null)[], shape: number, vertices: number): void {
    const { gl } = this;
    gl.useProgram(this.programs.get(pass)!);
    [this.data, ...reads].forEach((texture, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture);
    });
    gl.drawArrays(shape, 0, vertices);
  }

  private link(vertex: string, fragment: string): WebGLProgram {
    const { gl } = this;
    const program = gl.createProgram();
    const shaders = [vertex, fragment].map((text, i) => {
      const shader = gl.createShader(i === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER)!;
      gl.shaderSource(shader, text);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return shader;
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      const log =
        shaders.map((shader) => gl.getShaderInfoLog(shader)).join('') || gl.getProgramInfoLog(program);
      throw new Error(`The landscape's shader did not compile: ${log}`);
    }
    for (const shader of shaders) gl.deleteShader(shader);
    gl.useProgram(program);
    SAMPLERS.forEach((name, unit) => gl.uniform1i(gl.getUniformLocation(program, name), unit));
    return program;
  }

  private sizedTargets(): WebGLTexture[] {
    const { gl } = this;
    const { width, height } = this.canvas;
    const size = `${width} ${height}`;
    if (this.targets.size !== size) {
      for (const texture of this.targets.textures) gl.deleteTexture(texture);
      const formats = [gl.RGBA8, gl.DEPTH_COMPONENT24, gl.R16F];
      this.targets = { size, textures: formats.map((format) => this.createTexture(format, width, height)) };
    }
    return this.targets.textures;
  }

  /** Leaves it bound. */
  private createTexture(format: number, width: number, height: number): WebGLTexture {
    const { gl } = this;
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, format, width, height);
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
      gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    return texture;
  }
}
