import { z } from 'zod';

const text = z.string().trim().min(1);

export const serverSection = {
  server: z
    .strictObject({
      host: text.default('127.0.0.1').describe('Address that `serve` binds to.'),
      port: z.int().min(0).max(65535).default(7780).describe('Its port.'),
    })
    .prefault({}),
};
