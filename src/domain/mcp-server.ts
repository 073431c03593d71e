import { z } from 'zod';

const strings = z.record(z.string(), z.string());

/** A user's MCP server. `${NAME}` in a value is filled from the worker's environment, so secrets stay out of files. */
export const mcpServerSchema = z.strictObject({
  command: z.string().min(1).optional().describe('Program of a stdio server.'),
  args: z.array(z.string()).default([]).describe("The program's arguments."),
  env: strings.default({}).describe("The program's variables."),
  url: z.string().min(1).optional().describe('URL of a streamable HTTP server.'),
  headers: strings.default({}).describe('Headers for that URL.'),
});

export type McpServerSettings = z.infer<typeof mcpServerSchema>;
