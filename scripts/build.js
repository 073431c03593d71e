// Compiles to dist/ and bundles the workflows. Does nothing when no input has changed.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, hashInputs } from './build-inputs.js';
import { fail, root, run, say } from './run.js';

const dist = join(root, 'dist');
const stamp = join(dist, '.inputs');
const bundle = join(dist, 'workflow-bundle.js');

/** dist/ is updated in place, because a running warroom loads modules from it lazily. */
function compile() {
  const tsc = join(root, 'node_modules/.bin/tsc');
  if (!existsSync(tsc)) fail('The compiler is not installed: run `npm ci` first.');
  // Checking types is the job of `npm run typecheck`.
  if (!run(tsc, ['--noCheck'])) fail('The build failed: mend the errors above.');
  for (const file of filesIn(dist, /\.js(\.map)?$/)) {
    const source = join(root, file.replace(/\.js(\.map)?$/, ''));
    if (!existsSync(`${source}.ts`) && !existsSync(`${source}.tsx`)) rmSync(join(dist, file));
  }
}

async function bundleWorkflows() {
  const { bundleWorkflowCode, DefaultLogger } = await import('@temporalio/worker');
  const workflowsPath = join(dist, 'workflows/index.js');
  const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('WARN') });
  // Each running workflow evaluates the bundle's modules anew, and zod's cost it about a megabyte.
  if (code.includes('/node_modules/zod/'))
    throw new Error('a workflow imports zod, so move the schema to its own file.');
  const draft = `${bundle}.${process.pid}`;
  writeFileSync(draft, code);
  renameSync(draft, bundle);
}

const inputs = hashInputs();
if (!existsSync(bundle) || !existsSync(stamp) || readFileSync(stamp, 'utf8') !== inputs) {
  say('Building warroom.');
  rmSync(stamp, { force: true });
  compile();
  await bundleWorkflows().catch((error) => fail(`The workflows could not be bundled: ${error.message}`));
  writeFileSync(stamp, inputs);
}
