import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from './package-root.ts';

const { name, version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8'));
export const IDENTITY: { name: string; version: string } = { name, version };
