const CAPACITY = 2000;

/** A map that forgets what was set longest ago, for a process that runs for months. */
export class Recent<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    this.delete(key);
    const [oldest] = this.keys();
    if (this.size >= CAPACITY && oldest !== undefined) this.delete(oldest);
    return super.set(key, value);
  }
}

/** Asks once for each key. A failure is not remembered. */
export function memoized<Value>(lookUp: (key: string) => Promise<Value>): (key: string) => Promise<Value> {
  const known = new Recent<Value>();
  return async (key) => {
    if (!known.has(key)) known.set(key, await lookUp(key));
    return known.get(key) as Value;
  };
}
