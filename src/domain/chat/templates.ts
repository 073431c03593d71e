import { z } from 'zod';

export const TEMPLATE_VARIABLES = [
  'chat',
  'title',
  'sender',
  'sender_id',
  'text',
  'preview',
  'message_id',
  'thread',
  'time',
  'unread',
  'chats',
  'focus',
] as const;

export type TemplateValues = Record<(typeof TEMPLATE_VARIABLES)[number], string>;

export interface Templates {
  focal_message: string;
  notification: string;
  ephemeral: string | null;
}

export const DEFAULT_TEMPLATES: Templates = {
  focal_message: '{{sender}} in {{chat}}:\n{{text}}',
  notification: 'New in {{chat}} from {{sender}}: {{preview}}\nCall switch_chat to read it. Your chats:\n{{chats}}',
  ephemeral: null,
};

/** Wider than a variable's name, so that `{{message.text}}` is refused instead of being sent as it is. */
const PLACEHOLDER = /\{\{([^{}]+)\}\}/g;

function isVariable(name: string | undefined): name is keyof TemplateValues {
  return TEMPLATE_VARIABLES.some((known) => known === name);
}

/** One pass over the template: what is put in is never looked at again. */
export function renderTemplate(template: string, values: TemplateValues): string {
  return template.replace(PLACEHOLDER, (whole, inner: string) => {
    const name = inner.trim();
    return isVariable(name) ? values[name] : whole;
  });
}

const template = z
  .string()
  .min(1)
  .max(4000)
  .superRefine((text, context) => {
    const names = [...text.matchAll(PLACEHOLDER)].map(([, name]) => name?.trim());
    const unknown = names.find((name) => !isVariable(name));
    if (unknown) context.addIssue(`there is no {{${unknown}}}; choose from ${TEMPLATE_VARIABLES.join(', ')}`);
    if (names.filter((name) => name === 'text').length > 2) context.addIssue('use {{text}} at most twice');
  })
  .nullable()
  .optional();

/** Null puts a template back to its default. */
export const templateChangesSchema = z.strictObject({
  focal_message: template,
  notification: template,
  ephemeral: template,
});

export type TemplateChanges = z.infer<typeof templateChangesSchema>;

export function changeTemplates(own: Partial<Templates>, changes: TemplateChanges = {}): Partial<Templates> {
  const given = Object.entries(changes).filter(([, text]) => text !== undefined);
  return Object.fromEntries(Object.entries({ ...own, ...Object.fromEntries(given) }).filter(([, text]) => text));
}
