import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { watchMemory } from '../../../src/workspace/sandbox/memory-watch.ts';

test("counts a command's descendants once memory is short", async () => {
  const eat = `"$0" -e 'const kept = Buffer.alloc(64 << 20, 1); process.stdin.on("data", () => kept)'; :`;
  const child = spawn('sh', ['-c', eat, process.execPath]);
  let looks = 0;
  const memory = () => ({ total: 200 << 20, free: looks++ < 2 ? 100 << 20 : 0 });
  const held = await new Promise((resolve) => watchMemory(child.pid, resolve, memory));
  child.stdin.end();
  expect(held).toBeGreaterThan(60 << 20);
  expect(looks).toBeGreaterThan(2);
});
