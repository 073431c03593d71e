import { z } from 'zod';
import type { Brief, Step } from '../../domain/agent-run.ts';
import type { ToolResult, ToolSpec } from '../../domain/transcript.ts';
import type { StepContext } from '../../services/services.ts';

export interface Submitter {
  brief: Brief;
  steps: Step[];
  /** The tree of the agent's workspace as it is now. */
  tree(): Promise<string>;
  /** The tree that it was given. */
  startTree(): Promise<string>;
}

/** A `submit_*` tool: the one way in which an agent's run yields anything. */
export interface Form<Input = unknown> {
  name: string;
  description: string;
  schema: z.ZodType<Input>;
  /** Stores the submission and returns no problems, or returns what the agent must mend before it is accepted. */
  accept(context: StepContext, input: Input, from: Submitter): Promise<string[]>;
}

export function specOf({ name, description, schema }: Form): ToolSpec {
  const { $schema: _, ...inputSchema } = z.toJSONSchema(schema, { io: 'input' });
  return { name, description, inputSchema, readOnly: false };
}

export async function submit(context: StepContext, form: Form, input: unknown, from: Submitter): Promise<ToolResult> {
  const parsed = form.schema.safeParse(input);
  const problems = parsed.success
    ? await form.accept(context, parsed.data, from)
    : parsed.error.issues.map(({ path, message }) => `${path.join('.') || 'arguments'}: ${message}`);
  if (problems.length === 0) return { text: 'Accepted.', isError: false };
  const advice = `Not accepted. Mend the following, then call ${form.name} again with all of its arguments.`;
  return { text: context.redact([advice, ...problems.map((problem) => `- ${problem}`)].join('\n')), isError: true };
}
