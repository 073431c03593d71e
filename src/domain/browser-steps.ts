import { z } from 'zod';

const target = z
  .string()
  .min(1)
  .describe('A Playwright selector, such as role=button[name="Pay"], text=Checkout or #total.');

export const browserStepSchema = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('goto'),
    path: z
      .string()
      .describe('A path of the app, such as /cart, or a page of its extension, such as extension:popup.html.'),
  }),
  z.object({ action: z.literal('click'), target }),
  z.object({ action: z.literal('hover'), target }),
  z.object({ action: z.literal('fill'), target, value: z.string() }),
  z.object({ action: z.literal('select'), target, value: z.string() }),
  z.object({ action: z.literal('press'), target, key: z.string() }),
  z.object({
    action: z.literal('expect_text'),
    target,
    text: z.string().describe('Text that the element must contain.'),
  }),
  z.object({
    action: z.literal('expect_value'),
    target,
    value: z.string().describe('The whole value of a form field.'),
  }),
  z.object({ action: z.literal('expect_count'), target, count: z.number().int().min(0) }),
  z.object({ action: z.literal('expect_url'), text: z.string().describe("Text that the page's URL must contain.") }),
  z.object({ action: z.literal('expect_visible'), target }),
  z.object({ action: z.literal('expect_hidden'), target }),
  z.object({ action: z.literal('expect_no_errors') }),
]);

export type BrowserStep = z.infer<typeof browserStepSchema>;
