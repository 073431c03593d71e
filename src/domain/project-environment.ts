import { z } from 'zod';
import { asCommand } from './pasted-command.ts';

const text = z.string().trim().min(1);

export const PRESETS = ['postgres', 'redis'] as const;
export const SERVICE_WAIT_SECONDS = 60;

const SERVICE_FORMS =
  'write `postgres`, `redis`, `{start: COMMAND, ready: COMMAND}` or `{port: 9200}`, with numbers unquoted';

const serviceSchema = z.union(
  [
    z.enum(PRESETS),
    z.strictObject({
      start: asCommand(text),
      ready: asCommand(text).optional(),
      waitSeconds: z.int().positive().optional(),
    }),
    z.strictObject({ port: z.int().min(1).max(65535) }),
  ],
  { error: SERVICE_FORMS },
);

export type Service = z.infer<typeof serviceSchema>;

const secretSchema = text.regex(
  /^[A-Za-z_]\w*(?:=\$[A-Za-z_]\w*)?$/,
  'give the name of a variable, such as STRIPE_TEST_KEY, and never its value',
);

const copySchema = text
  .overwrite((path) => path.replaceAll('\\', '/').replace(/^(?:\.\/)+|\/+$/g, ''))
  .refine((path) => !/^$|^[/~]|\/\/|[\0*]|(?:^|\/)(?:\.\.?|\.git)(?:\/|$)/i.test(path), {
    error: "give a plain path from the checkout's root, such as apps/cart/.env",
  });

// None has a default: the stored project of an older run lacks them too.
export const environmentFields = {
  services: z
    .record(z.string(), serviceSchema)
    .optional()
    .describe(
      '[Services](environment.md#services) that run beside each command, by name: a preset, `{start, ready}` or `{port}`.',
    ),
  secrets: z
    .array(secretSchema)
    .optional()
    .describe("[Variables](environment.md#secrets-and-copied-files) that commands get from warroom's environment."),
  copy: z
    .array(copySchema)
    .optional()
    .describe('Untracked files that commands get from the checkout, by their path from its root.'),
};

/** An entry of `secrets`: `NAME`, or `NAME=$SOURCE` where warroom's own variable has another name. */
export function parseSecret(entry: string): { name: string; source: string } {
  const [name = '', source = name] = entry.split('=$');
  return { name, source };
}

/** Whether `copy` names the file at `path`, or a folder above it. */
export function isCopied({ copy = [] }: { copy?: string[] }, path: string): boolean {
  return copy.some((named) => path === named || path.startsWith(`${named}/`));
}
