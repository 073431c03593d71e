import type { Context } from 'hono';
import type { z } from 'zod';
import { parseInput } from '../domain/refusal.ts';
import { type NameField, withCallerName } from '../server/security/caller.ts';
import { digest } from '../text/digest.ts';

type Fields = Record<string, string | undefined>;

/** A browser sends a field that was left empty, and ends a text area's lines with CRLF. */
function filledIn(entries: Iterable<[string, string]>): Fields {
  const filled = [...entries].filter(([, value]) => value.trim() !== '');
  return Object.fromEntries(filled.map(([name, value]) => [name, value.replaceAll('\r\n', '\n')]));
}

export async function formFields(c: Context): Promise<Fields> {
  const fields = filledIn(new URLSearchParams(await c.req.text()));
  // Whoever goes back to a form and changes it means something new, so its key covers all that it says.
  return fields.key ? { ...fields, key: digest(JSON.stringify(fields)) } : fields;
}

/** A form's fields, with the name of whoever is signed in. */
export async function namedFields(c: Context, field?: NameField): Promise<Fields> {
  return withCallerName(c, await formFields(c), field);
}

export function queryFields(c: Context): Fields {
  return filledIn(Object.entries(c.req.query()));
}

export function validated<T>(schema: z.ZodType<T>, fields: Record<string, unknown>): T {
  return parseInput(schema, fields, { whole: 'The form', prefix: '', isForm: true });
}

/** The items of a field such as "checkout, needs-warroom". */
export function listIn(field: string | undefined): string[] {
  return (field ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
