// Prints `N passed, N failed` from the JSON report of vitest that the argument names.
import { existsSync, readFileSync, statSync } from 'node:fs';

const path = process.argv[2];
const files = existsSync(path) && statSync(path).size > 0 ? JSON.parse(readFileSync(path, 'utf8')).testResults : [];
const count = (file, status) => file.assertionResults.filter((test) => test.status === status).length;

let passed = 0;
let failed = 0;
for (const file of files) {
  passed += count(file, 'passed');
  // A file that cannot load, or whose hook throws, fails without a failed test.
  failed += Math.max(count(file, 'failed'), file.status === 'failed' ? 1 : 0);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;
