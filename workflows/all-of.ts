/** Like `Promise.all`, but a failure waits for the rest, so that no child or activity is left running unwatched. */
export async function allOf<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
