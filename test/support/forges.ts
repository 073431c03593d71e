import { startGitHub } from './github.ts';
import { startGitLab } from './gitlab.ts';

/** A stand-in for each forge in the registry, with the members of `createForgeState`. The contract runs on them all. */
export const FORGE_STAND_INS = { github: startGitHub, gitlab: startGitLab };
