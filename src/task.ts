/**
 * Work that waits only when it must. Unlike an async function, a task that meets no promise runs to its
 * end at once: a synchronous objective pays for no `await`, and ask/tell can stay synchronous.
 */
export type Task<T> = Generator<PromiseLike<unknown>, T, unknown>;

export function* wait<T>(promise: PromiseLike<T>): Task<T> {
  return (yield promise) as T;
}

export async function perform<T>(task: Task<T>): Promise<T> {
  let step = task.next();
  while (!step.done) {
    step = await Promise.resolve(step.value).then(
      (value) => task.next(value),
      (error: unknown) => task.throw(error),
    );
  }
  return step.value;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Lets timers, input and signals be handled. A timer would be slowed to once a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(undefined);
  });
}
