/** The pipelines compiled on a device, which are kept from one call to the next. */
import { messageOf, SwarmoptError } from '../../errors.js';

/** Shaders whose pipelines are kept for each device. */
const CACHED_SHADERS = 32;

const BINDING_TYPES: Record<string, GPUBufferBindingType> = {
  stage: 'uniform',
  settings: 'uniform',
  numbers: 'read-only-storage',
};

const shaders = new WeakMap<GPUDevice, Map<string, Shader>>();

export interface Shader {
  bindings: GPUBindGroupLayout;
  pipeline(entryPoint: string, constants?: Record<string, number>): Promise<GPUComputePipeline>;
}

/** `buffers` names the buffers after the first, in the order of their bindings. */
export function shaderFor(device: GPUDevice, code: string, buffers: readonly string[]): Shader {
  const cache = shaders.get(device) ?? new Map<string, Shader>();
  shaders.set(device, cache);
  const shader = cache.get(code) ?? createShader(device, code, buffers);
  cache.delete(code);
  cache.set(code, shader);
  if (cache.size > CACHED_SHADERS) cache.delete(cache.keys().next().value!);
  return shader;
}

function createShader(device: GPUDevice, code: string, buffers: readonly string[]): Shader {
  const layouts: GPUBufferBindingLayout[] = [
    { type: 'uniform', hasDynamicOffset: true },
    ...buffers.map((name): GPUBufferBindingLayout => ({
      type: BINDING_TYPES[name] ?? 'storage',
    })),
  ];
  const entries = layouts.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer }));
  const bindings = device.createBindGroupLayout({ entries });
  const layout = device.createPipelineLayout({ bindGroupLayouts: [bindings] });
  // A bad shader is reported through its pipelines, not on the console.
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  device.popErrorScope().catch(() => {});

  async function compile(
    entryPoint: string,
    constants?: Record<string, number>,
  ): Promise<GPUComputePipeline> {
    try {
      return await device.createComputePipelineAsync({ layout, compute: { module, entryPoint, constants } });
    } catch (cause) {
      const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
      const why = error
        ? `line ${error.lineNum}: ${error.message}\n${code.split('\n')[error.lineNum - 1] ?? ''}`
        : messageOf(cause);
      throw new SwarmoptError('not-compilable', `The shader did not compile: ${why}`, { cause });
    }
  }

  const pipelines = new Map<string, Promise<GPUComputePipeline>>();
  return {
    bindings,
    pipeline(entryPoint, constants) {
      const key = entryPoint + JSON.stringify(constants);
      if (!pipelines.has(key)) pipelines.set(key, compile(entryPoint, constants));
      return pipelines.get(key)!;
    },
  };
}
