import { AsyncLocalStorage } from 'node:async_hooks';

export type ProgressListener = (text: string) => void;

const listeners = new AsyncLocalStorage<ProgressListener>();

/** Has `listener` hear how the slow parts of `work` are getting on, however deep they lie. */
export function withProgress<T>(listener: ProgressListener, work: () => Promise<T>): Promise<T> {
  return listeners.run(listener, work);
}

/** The listener of the work in hand. */
export function progressListener(): ProgressListener {
  return listeners.getStore() ?? (() => {});
}
