/** The painter for WebGPU. It shares its device with the search, so positions never leave the GPU. */
import type { CompiledObjective } from 'swarmopt';
import type { Members } from '../run/session.js';
import source from './landscape.wgsl?raw';
import {
  blocksOf,
  type Corners,
  type Drawing,
  lengthOf,
  type Painter,
  POSITIONS_WIDTH,
  UNIFORM_FLOATS,
} from './painter.js';

interface Program {
  ground: GPURenderPipeline;
  fade: GPURenderPipeline;
  glow: Record<Corners, GPURenderPipeline>;
  compose: GPURenderPipeline;
  data: GPUTexture;
}

const DEPTH = 'depth24plus';
const BACKGROUND = [0.027, 0.035, 0.071, 1];

export class WebGpuPainter implements Painter {
  isReady = true;
  private readonly context: GPUCanvasContext;
  private readonly format = navigator.gpu.getPreferredCanvasFormat();
  private readonly layouts: GPUBindGroupLayout[];
  private readonly uniforms: GPUBuffer;
  private program: Program | undefined;
  /** The ground, its depth and the glow. */
  private targets: GPUTexture[] = [];
  /** The previous positions and the current ones. */
  private positions: GPUTexture[] = [];

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly device: GPUDevice,
  ) {
    this.context = canvas.getContext('webgpu') as GPUCanvasContext;
    this.context.configure({ device, format: this.format });
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.uniforms = device.createBuffer({ size: 4 * UNIFORM_FLOATS, usage });
    const visibility = GPUShaderStage.VERTEX | GPUShaderStage.FRAGMENT;
    const texture = { texture: { sampleType: 'unfilterable-float' } } as const;
    this.layouts = [[{ buffer: {} }], [texture], [texture, texture]].map((kinds) =>
      device.createBindGroupLayout({
        entries: kinds.map((kind, binding) => ({ ...kind, binding, visibility })),
      }),
    );
  }

  async setObjective({ wgsl, dimensions, data }: CompiledObjective): Promise<void> {
    const { device, layouts } = this;
    const module = device.createShaderModule({
      code: `${wgsl}\nconst DIMENSIONS = ${dimensions};\n${source}`,
    });
    const pipeline = (
      vertex: string,
      fragment: string,
      target: GPUColorTargetState,
      rest: Partial<GPURenderPipelineDescriptor>,
    ): Promise<GPURenderPipeline> =>
      device.createRenderPipelineAsync({
        layout: device.createPipelineLayout({
          bindGroupLayouts: layouts.slice(0, vertex === 'ground' ? 2 : 3),
        }),
        vertex: { module, entryPoint: `${vertex}_vertex` },
        fragment: { module, entryPoint: `${fragment}_fragment`, targets: [target] },
        ...rest,
      });
    const depth = (depthCompare: GPUCompareFunction, depthWriteEnabled = false): object => ({
      depthStencil: { format: DEPTH, depthCompare, depthWriteEnabled },
    });
    const blended = (dstFactor: GPUBlendFactor): GPUColorTargetState => ({
      format: 'r16float',
      blend: { color: { operation: 'add', srcFactor: 'one', dstFactor }, alpha: {} },
    });
    const [ground, fade, compose, points, lines, streaks] = await Promise.all([
      pipeline('ground', 'ground', { format: 'rgba8unorm' }, depth('less', true)),
      pipeline('screen', 'fade', blended('constant'), depth('always')),
      pipeline('screen', 'compose', { format: this.format }, {}),
      ...(['point-list', 'line-list', 'triangle-list'] as const).map((topology) =>
        pipeline('glow', 'glow', blended('one'), { ...depth('less'), primitive: { topology } }),
      ),
    ]);
    const { values, width, height } = data;
    const texture = this.createTexture('r32float', [width, height], GPUTextureUsage.COPY_DST);
    device.queue.writeTexture({ texture }, values, { bytesPerRow: 4 * width }, [width, height]);
    this.program?.data.destroy();
    this.program = { ground, fade, compose, glow: { 1: points, 2: lines, 6: streaks }, data: texture };
  }

  setMembers(members: Members, isJump: boolean): void {
    const { device } = this;
    const { source: from } = members;
    const length = lengthOf(members);
    const rows = Math.ceil(length / POSITIONS_WIDTH);
    if (this.positions[0]?.height !== rows) {
      for (const texture of this.positions) texture.destroy();
      this.positions = [0, 1].map(() =>
        this.createTexture('r32float', [POSITIONS_WIDTH, rows], GPUTextureUsage.COPY_DST),
      );
    }
    this.positions.reverse();
    const encoder = device.createCommandEncoder();
    for (const texture of this.positions.slice(isJump ? 0 : 1)) {
      for (const { offset, row, width, height } of blocksOf(length)) {
        const [layout, to] = [
          { offset: 4 * offset, bytesPerRow: 4 * POSITIONS_WIDTH },
          { texture, origin: [0, row] },
        ];
        if (from instanceof Float32Array) device.queue.writeTexture(to, from, layout, [width, height]);
        else encoder.copyBufferToTexture({ buffer: from, ...layout }, to, [width, height]);
      }
    }
    device.queue.submit([encoder.finish()]);
  }

  paint({ uniforms, groundVertices, members, corners, fade }: Drawing): void {
    const { device, program } = this;
    if (!program) return;
    const [ground, depth, glow] = this.sizedTargets();
    device.queue.writeBuffer(this.uniforms, 0, uniforms);
    const encoder = device.createCommandEncoder();
    const common = [this.bind(0, [{ buffer: this.uniforms }]), this.bind(1, [program.data.createView()])];
    const begin = (
      target: GPUTexture,
      loadOp: GPULoadOp,
      reads: GPUTexture[],
      depthLoadOp?: GPULoadOp,
    ): GPURenderPassEncoder => {
      const clearValue = target === ground ? BACKGROUND : [0, 0, 0, 0];
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: target.createView(), loadOp, storeOp: 'store', clearValue }],
        depthStencilAttachment: depthLoadOp && {
          view: depth.createView(),
          depthLoadOp,
          depthStoreOp: 'store',
          depthClearValue: 1,
        },
      });
      common.forEach((group, index) => pass.setBindGroup(index, group));
      if (reads.length > 0)
        pass.setBindGroup(
          2,
          this.bind(
            2,
            reads.map((texture) => texture.createView()),
          ),
        );
      return pass;
    };
    const draw = (
      pass: GPURenderPassEncoder,
      pipeline: GPURenderPipeline,
      vertices: number,
    ): GPURenderPassEncoder => {
      pass.setPipeline(pipeline);
      pass.draw(vertices);
      return pass;
    };

    if (groundVertices > 0) draw(begin(ground, 'clear', [], 'clear'), program.ground, groundVertices).end();
    const pass = begin(glow, fade > 0 ? 'load' : 'clear', this.positions, 'load');
    if (members > 0) {
      pass.setBlendConstant([fade, fade, fade, fade]);
      if (fade > 0) draw(pass, program.fade, 3);
      draw(pass, program.glow[corners], members * corners);
    }
    pass.end();
    draw(begin(this.context.getCurrentTexture(), 'clear', [ground, glow]), program.compose, 3).end();
    device.queue.submit([encoder.finish()]);

    this.isReady = false;
    const resume = (): void => void (this.isReady = true);
    device.queue.onSubmittedWorkDone().then(resume, resume);
  }

  dispose(): void {
    for (const held of [this.uniforms, this.program?.data, ...this.targets, ...this.positions])
      held?.destroy();
    this.program = undefined;
    this.context.unconfigure();
  }

  private sizedTargets(): GPUTexture[] {
    const { width, height } = this.canvas;
    if (this.targets[0]?.width === width && this.targets[0].height === height) return this.targets;
    for (const texture of this.targets) texture.destroy();
    return (this.targets = (['rgba8unorm', DEPTH, 'r16float'] as const).map((format) =>
      this.createTexture(format, [width, height], GPUTextureUsage.RENDER_ATTACHMENT),
    ));
  }

  private createTexture(format: GPUTextureFormat, size: number[], usage: number): GPUTexture {
    return this.device.createTexture({ format, size, usage: usage | GPUTextureUsage.TEXTURE_BINDING });
  }

  private bind(group: number, resources: GPUBindingResource[]): GPUBindGroup {
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return this.device.createBindGroup({ layout: this.layouts[group], entries });
  }
}
