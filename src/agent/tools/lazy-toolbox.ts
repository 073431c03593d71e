import type { Toolbox } from './toolbox.ts';

export type Tools = Pick<Toolbox, 'list' | 'call' | 'close'>;

/** A toolbox whose code, the MCP library above all, is loaded when an agent first needs it. */
export class LazyToolbox implements Tools {
  private opened: Promise<Toolbox> | undefined;

  constructor(
    private readonly env: Record<string, string | undefined>,
    private readonly redact?: (text: string) => string,
  ) {}

  readonly list: Tools['list'] = async (...args) => (await this.open()).list(...args);
  readonly call: Tools['call'] = async (...args) => (await this.open()).call(...args);

  async close(): Promise<void> {
    await (await this.opened)?.close();
  }

  private open(): Promise<Toolbox> {
    this.opened ??= import('./toolbox.ts').then(({ Toolbox }) => new Toolbox(this.env, undefined, this.redact));
    return this.opened;
  }
}
