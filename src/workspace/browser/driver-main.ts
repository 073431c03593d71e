// The program that runs inside the sandbox: its argument is a plan's file, and it prints a report.
import { readFile } from 'node:fs/promises';
import { drive } from './drive.ts';
import { REPORT_MARK } from './visit.ts';

const report = await drive(JSON.parse(await readFile(process.argv[2] ?? '', 'utf8')));
// The app would keep this process alive.
process.stdout.write(`\n${REPORT_MARK}${JSON.stringify(report)}\n`, () => process.exit(0));
