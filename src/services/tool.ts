import { z } from 'zod';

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

/**
 * The JSON Schema of a tool's input. It is sent with every turn, so it leaves out the bounds that any integer has, and
 * those on a text's length, which some local servers cannot turn into a grammar. They are still checked.
 */
export function inputSchemaOf(input: z.ZodType): z.core.JSONSchema.JSONSchema {
  const { $schema: _, ...schema } = z.toJSONSchema(input, {
    io: 'input',
    unrepresentable: 'any',
    override: ({ jsonSchema }) => {
      delete jsonSchema.minLength;
      delete jsonSchema.maxLength;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return schema;
}
