// Checks that imports point one way and form no cycles. Usage: node scripts/check-imports.js [ROOT]
import { readImports } from './import-graph.js';
import { violations } from './import-rules.js';
import { fail, root } from './run.js';

const imports = readImports(process.argv[2] ?? root);
if (imports.length === 0) fail('No imports were found: name the folder that holds src/.');
const problems = violations(imports);
if (problems.length > 0) fail(problems.join('\n'));
console.log(`All ${imports.length} imports point the right way.`);
