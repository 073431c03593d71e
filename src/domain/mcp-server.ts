import { z } from 'zod';

const strings = z.record(z.string(), z.string());

/** A user's MCP server. `${NAME}` in a value is filled from the worker's environment, so secrets stay out of files. */
export const mcpServerSchema = z.strictObject({
  command: z.string().min(1).optional().describe('Program of a stdio server.'),
  args: z.array(z.string()).default([]).describe('Its arguments.'),
  env: strings.default({}).describe('Its variables.'),
  url: z.string().min(1).optional().describe('URL of a streamable HTTP server.'),
  headers: strings.default({}).describe('Headers sent to it.'),
});

export type McpServerSettings = z.infer<typeof mcpServerSchema>;
