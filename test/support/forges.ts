import { startGitea } from './gitea.ts';
import { startGitHub } from './github.ts';
import { startGitLab } from './gitlab.ts';

/** The real server or a stand-in for each forge in the registry. The contracts run on them all. */
export const FORGE_STAND_INS = { github: startGitHub, gitlab: startGitLab, gitea: startGitea };
