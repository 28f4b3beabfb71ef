/** gpu.js kernels, compiled once for a context and lent to any run. */
import { messageOf, SwarmoptError } from '../../errors.js';
import { checkAlive, type Context, linked } from './context.js';
import type { GpuKernel, Library } from './library.js';
import { type Sheet, sheetOf } from './sheets.js';

/** Kernels that are kept for each context while no run uses them. */
const CACHED_PROGRAMS = 96;
/** The GLSL's names for the outputs after the one that its entry returns. */
const FURTHER_OUTPUTS = ['second', 'third'];

/** Those of gpu.js's vertex shader. */
const ATTRIBUTES = ['aPos', 'aTexCoord'];

/** gpu.js would respell our names, which have underscores. */
const parameterName = (index: number): string => `argument${index}`;

export type ArgumentType = 'Float' | 'Integer' | Sheet['type'];

export interface ProgramSource {
  /** A native function, `vec4 entry()`. */
  entry: string;
  /** GLSL that the names of the arguments must not reach into. */
  preamble: string;
  glsl: string;
  argumentTypes: Record<string, ArgumentType>;
  outputs: number;
}

export class Program {
  users = 0;
  /** It can draw once this has resolved. */
  readonly linked: Promise<void>;
  private readonly kernel: GpuKernel;
  /** gpu.js sets a kernel's vertices once, as it builds, and the next kernel would replace them. */
  private readonly vertices: WebGLVertexArrayObject;

  constructor(
    private readonly gl: Context,
    library: Library,
    source: ProgramSource,
  ) {
    const { entry, argumentTypes } = source;
    const parameters = Object.keys(argumentTypes).map((_, i) => parameterName(i));
    const script = `function (${parameters.join(', ')}) { return ${entry}(); }`;
    this.kernel = new library.WebGL2Kernel(script, settingsOf(gl, source));
    this.vertices = gl.createVertexArray();
    const blank = sheetOf(gl, null, 1, 1);
    this.linked = this.link(Object.values(argumentTypes).map((type) => (type === blank.type ? blank : 0)));
  }

  private async link(args: readonly unknown[]): Promise<void> {
    const { gl, kernel } = this;
    try {
      gl.bindVertexArray(this.vertices);
      withoutWaiting(gl, () => kernel.build(...args));
      await linked(gl, kernel.program);
      if (!gl.getProgramParameter(kernel.program, gl.LINK_STATUS))
        throw new Error(
          gl.getShaderInfoLog(kernel.fragShader) || (gl.getProgramInfoLog(kernel.program) ?? ''),
        );
    } catch (cause) {
      checkAlive(gl);
      throw new SwarmoptError('not-compilable', `The shader did not compile: ${messageOf(cause)}`, { cause });
    }
  }

  /**
   * Computes the texels of the viewport. A gpu.js kernel would write to a texture of its own; given the
   * run's, it serves runs of any size, and they allocate nothing as they go.
   */
  draw(framebuffer: WebGLFramebuffer, size: readonly number[], args: readonly unknown[]): void {
    const { kernel } = this;
    const own = kernel.framebuffer;
    kernel.framebuffer = framebuffer;
    kernel.texSize = kernel.maxTexSize = size;
    this.gl.bindVertexArray(this.vertices);
    kernel.run(...args);
    kernel.framebuffer = own;
  }

  destroy(): void {
    this.kernel.destroy();
    this.gl.deleteVertexArray(this.vertices);
  }
}

/**
 * gpu.js asks whether its shaders compiled and where their attributes are, and the page would freeze until
 * the driver could answer. While `build` runs, those calls are answered here instead.
 */
function withoutWaiting(gl: Context, build: () => void): void {
  const linkProgram = gl.linkProgram.bind(gl);
  const answers: Partial<Context> = {
    getShaderParameter: () => true,
    linkProgram(program) {
      ATTRIBUTES.forEach((name, location) => gl.bindAttribLocation(program, location, name));
      linkProgram(program);
    },
    getAttribLocation: (_, name) => ATTRIBUTES.indexOf(name),
    useProgram() {},
  };
  Object.assign(gl, answers);
  try {
    build();
  } finally {
    for (const name in answers) Reflect.deleteProperty(gl, name);
  }
}

function settingsOf(gl: Context, { entry, preamble, glsl, argumentTypes, outputs }: ProgramSource): object {
  const returnType = 'Array(4)';
  const further = FURTHER_OUTPUTS.slice(0, outputs - 1);
  const source = [
    preamble,
    `#define OUTPUTS ${outputs}`,
    ...Object.keys(argumentTypes).map((name, i) => `#define ${name} user_${parameterName(i)}`),
    ...FURTHER_OUTPUTS.map((name) =>
      further.includes(name) ? `#define ${name} subKernelResult_${name}` : `vec4 ${name};`,
    ),
    glsl,
  ];
  const subKernels = further.map((name) => ({
    name,
    property: name,
    returnType,
    source: `function ${name}() {}`,
  }));
  return {
    context: gl,
    canvas: gl.canvas,
    validate: false,
    output: [1, 1],
    pipeline: true,
    precision: 'single',
    tactic: 'precision',
    returnType,
    argumentTypes: Object.values(argumentTypes),
    nativeFunctions: [{ name: entry, source: `\n${source.join('\n')}\n`, argumentTypes: {}, returnType }],
    subKernels: outputs > 1 ? subKernels : null,
  };
}

const caches = new WeakMap<Context, Map<string, Program>>();

/** The borrower gives it back by lowering `users`. */
export function borrowProgram(gl: Context, library: Library, source: ProgramSource): Program {
  const cache = caches.get(gl) ?? new Map<string, Program>();
  caches.set(gl, cache);
  const key = JSON.stringify(source);
  const program = cache.get(key) ?? new Program(gl, library, source);
  program.users++;
  cache.delete(key);
  cache.set(key, program);
  for (const [oldKey, old] of cache) {
    if (cache.size <= CACHED_PROGRAMS) break;
    if (old.users > 0) continue;
    cache.delete(oldKey);
    old.destroy();
  }
  return program;
}
