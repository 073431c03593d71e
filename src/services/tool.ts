import type { z } from 'zod';

/** A tool that warroom serves over MCP: to its own agents, to a user's assistant, or to a chat's agent. */
export interface Tool<Context, Result, Input extends z.ZodObject = z.ZodObject> {
  name: string;
  description: string;
  input: Input;
  readOnly?: boolean;
  /** The message of a failure goes to a model, so it should say what to do next. */
  run(input: z.output<Input>, context: Context): Promise<Result>;
}

/** Checks `run` against `input`, and then forgets its type, so that tools fit in one list. */
export function defineTool<Context, Result, Input extends z.ZodObject>(
  tool: Tool<Context, Result, Input>,
): Tool<Context, Result> {
  return tool;
}
