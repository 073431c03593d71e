import type { Project } from '../domain/project.ts';
import { digest } from '../text/digest.ts';

/** Names a line of work, such as `pull` and `12`. Two repositories of one name stay apart. */
export function seriesOf({ repo }: Pick<Project, 'repo'>, ...work: (string | number)[]): string {
  return [digest(repo), ...work].join(':');
}
