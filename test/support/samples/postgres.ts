import { manifest, node } from './node.ts';

/** The Node sample, with its rule in a query. It reads DATABASE_URL. */
export const postgres = {
  ...node,
  files: {
    ...node.files,
    'package.json': manifest('shop', { scripts: { test: 'node --test' }, dependencies: { pg: '8.13.1' } }),
  },
  shipping: (comparison) => ({
    'shipping.js': `import pg from 'pg';

export async function shipping(total) {
  if (!process.env.DATABASE_URL) throw new Error('DATABASE_URL is not set');
  const client = new pg.Client(process.env.DATABASE_URL);
  await client.connect();
  try {
    const { rows } = await client.query('select case when $1::int ${comparison} 50 then 0 else 5 end as fee', [total]);
    return rows[0].fee;
  } finally {
    await client.end();
  }
}
`,
  }),
  repro: 'node --test test/threshold.test.js',
  config: { services: { db: 'postgres' } },
};
