import type { Project } from '../domain/project.ts';
import type { Tool } from './tool.ts';

export function instrumentsOf(_project: Project): Tool[] {
  return [];
}
