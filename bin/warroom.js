#!/usr/bin/env node
import { existsSync } from 'node:fs';

if (existsSync(new URL('../dist/workflow-bundle.js', import.meta.url))) {
  const [{ main }, { defineDemo }] = await Promise.all([
    import('../dist/src/cli/main.js'),
    import('../dist/examples/demo/define.js'),
  ]);
  await main(process.argv, [defineDemo]);
} else {
  console.error('warroom has not been built: run "npm run build" in its folder.');
  process.exitCode = 1;
}
