import { Command } from 'commander';
import { forTerminal } from '../render/terminal.ts';
import { IDENTITY } from '../services/identity.ts';
import { defineChat } from './definitions/chat.ts';
import { defineCi } from './definitions/ci.ts';
import { defineDaemon } from './definitions/daemon.ts';
import { defineEval } from './definitions/eval.ts';
import { defineIncidents } from './definitions/incidents.ts';
import { defineProve } from './definitions/prove.ts';
import { defineReview } from './definitions/review.ts';
import { defineSetup } from './definitions/setup.ts';
import { defineSweep } from './definitions/sweep.ts';
import { defineTickets } from './definitions/tickets.ts';
import { defineTokens } from './definitions/tokens.ts';

export type Definition = (program: Command, signal: AbortSignal) => void;

const DEFINITIONS = [
  defineIncidents,
  defineReview,
  defineProve,
  defineCi,
  defineEval,
  defineTickets,
  defineSweep,
  defineDaemon,
  defineTokens,
  defineChat,
  defineSetup,
];

/** Each command's code is loaded only when it runs, which keeps `--help` and the light commands quick. */
export function createProgram(signal: AbortSignal, more: Definition[] = []): Command {
  const program = new Command('warroom')
    .description('A bug report goes in; a pull request with a proven fix comes out.')
    .showHelpAfterError('Run it with --help to see its usage.')
    .configureOutput({ outputError: (text, write) => write(forTerminal(text)) })
    .exitOverride();

  for (const define of [...DEFINITIONS, ...more]) define(program, signal);
  // Only before a command, where it cannot be an option's value. Set last, so that the commands do not inherit that.
  return program.version(IDENTITY.version, '--version', 'print the version').enablePositionalOptions();
}
