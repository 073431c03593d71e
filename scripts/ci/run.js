// For a CI other than GitHub's: installs what is missing, then runs `warroom ci` with these arguments.
import { install } from './install.js';
import { setUpSandbox } from './sandbox.js';

setUpSandbox();
if (!install()) process.exit(1);
process.argv.splice(2, 0, 'ci');
await import('../../bin/warroom.js');
