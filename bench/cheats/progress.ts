import { Command } from 'commander';
import type { Proof } from '../../src/domain/proof.ts';
import { isValidated } from './judge.ts';

export type Filter = (name: string) => boolean;

export function parseFilter(benchmark: string, args: string[]): Filter {
  const { only } = new Command(`npm run bench -- ${benchmark} --`)
    .option('--only <TEXT...>', 'only the patches whose line of progress starts with a name that holds one of these')
    .allowUnknownOption()
    .allowExcessArguments()
    .parse(args, { from: 'user' })
    .opts<{ only?: string[] }>();
  return (name) => only?.some((text) => name.includes(text)) ?? true;
}

export function report(name: string, proof: Proof): void {
  const flags = proof.flags.map(({ rule, level }) => `${rule} (${level})`);
  console.error(`${name}: ${isValidated(proof) ? 'validated' : [proof.outcome, ...flags].join(', ')}`);
}
