import type { z } from 'zod';
import type { Brief, Step } from '../../domain/agent-run.ts';
import type { ToolResult, ToolSpec } from '../../domain/transcript.ts';
import type { StepContext } from '../../services/services.ts';
import { inputSchemaOf } from '../../services/tool.ts';
import { argumentProblems } from '../tools/argument-problems.ts';
import { portableSchema } from '../tools/portable-schema.ts';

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

type JsonSchema = z.core.JSONSchema.JSONSchema;

function dropField(schema: JsonSchema | boolean | undefined, [name = '', ...rest]: string[]): void {
  if (typeof schema !== 'object') return;
  if (rest.length > 0) dropField(schema.properties?.[name], rest);
  else delete schema.properties?.[name];
}

/** `needless` names optional fields, by their dotted paths, that the model is not shown. */
export function specOf({ name, description, schema }: Form, needless: string[] = []): ToolSpec {
  const inputSchema = portableSchema(inputSchemaOf(schema));
  for (const path of needless) dropField(inputSchema, path.split('.'));
  return { name, description, inputSchema, readOnly: false };
}

export async function submit(context: StepContext, form: Form, input: unknown, from: Submitter): Promise<ToolResult> {
  const parsed = form.schema.safeParse(input);
  const problems = parsed.success
    ? await form.accept(context, parsed.data, from)
    : argumentProblems(parsed.error, input);
  if (problems.length === 0) return { text: 'Accepted.', isError: false };
  return { text: context.redact(refusal(form, problems)), isError: true };
}

export function refusal({ name }: Pick<Form, 'name'>, problems: string[]): string {
  const advice = `Not accepted. Mend the following, then call ${name} again with all of its arguments.`;
  return [advice, ...problems.map((problem) => `- ${problem}`)].join('\n');
}
