export interface ToolSpec {
  name: string;
  description: string;
  inputSchema: Record<string, unknown>;
  /** For a tool of a user's server: what it really takes, of which `inputSchema` is the part that providers do. */
  ownSchema?: Record<string, unknown>;
  /** Calls that leave the workspace alone may run side by side. */
  readOnly: boolean;
}

export interface ToolCall {
  id: string;
  name: string;
  /** Unchecked, so possibly not even an object. */
  input: unknown;
}

export interface ToolResult {
  text: string;
  isError: boolean;
  /** PNGs in base64. */
  images?: string[];
}

export interface TokenUsage {
  /** Cached tokens included. */
  inputTokens: number;
  outputTokens: number;
  cachedTokens: number;
  costUsd: number;
  /** All of its tokens if the model's price is unknown, else 0. */
  unpricedTokens?: number;
}

export interface ModelReply {
  /** `provider/id` of the model that answered. */
  model: string;
  text: string;
  calls: ToolCall[];
  /** The provider's own parts (thinking blocks, signatures) as JSON, sent back to that model untouched. */
  native: unknown;
  usage: TokenUsage;
  /** Set if the server counted no tokens, so that `usage` is a guess from the length of the text. */
  isEstimate?: boolean;
  /** It reached the limit on output, or the provider could not read a call in it. That call is left out. */
  flaw?: 'cut' | 'malformed';
}

export type Message =
  | { role: 'user'; text: string /** In base64. */; images?: string[] }
  | { role: 'assistant'; reply: ModelReply }
  | { role: 'tool'; call: ToolCall; result: ToolResult };
